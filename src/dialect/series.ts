/** The releases of OE-Core whose BitBake we stand in for, oldest first. */
export const SERIES = ["scarthgap", "wrynose"] as const;

export type Series = (typeof SERIES)[number];

/** A part of the dialect table: each named difference with its value in every series. */
export type Differences = Record<string, Record<Series, boolean | number | string | string[]>>;
