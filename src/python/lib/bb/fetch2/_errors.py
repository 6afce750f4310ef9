"""The exceptions and the event of fetching. Their `args` rebuild them, so they survive a pickle."""

from __future__ import annotations

from bb.event import Event


class BBFetchException(Exception):
    def __init__(self, message: str, *args: object) -> None:
        super().__init__(*(args or (message,)))
        self.msg = message

    def __str__(self) -> str:
        return self.msg


class UntrustedUrl(BBFetchException):
    def __init__(self, url: str, message: str = "") -> None:
        super().__init__(message or f"The URL: '{url}' is not trusted and cannot be used", url, message)
        self.url = url


class MalformedUrl(BBFetchException):
    def __init__(self, url: str, message: str = "") -> None:
        super().__init__(message or f"The URL: '{url}' is invalid and cannot be interpreted", url, message)
        self.url = url


class FetchError(BBFetchException):
    def __init__(self, message: str, url: str | None = None) -> None:
        heading = f"Fetcher failure for URL: '{url}'." if url else "Fetcher failure:"
        super().__init__(f"{heading} {message}", message, url)
        self.url = url


class ChecksumError(FetchError):
    def __init__(self, message: str, url: str | None = None, checksum: str | None = None) -> None:
        super().__init__(message, url)
        self.checksum = checksum


class NoChecksumError(FetchError):
    """The recipe has no checksum for a download, and `BB_STRICT_CHECKSUM` requires one."""


class UnpackError(BBFetchException):
    def __init__(self, message: str, url: str) -> None:
        super().__init__(f"Unpack failure for URL: '{url}'. {message}", message, url)
        self.url = url


class _CheckoutError(UnpackError):
    _wording = ""

    def __init__(self, repodir: str, url: str, git_output: str) -> None:
        super().__init__(self._wording.format(repodir, git_output), url)
        self.args = (repodir, url, git_output)


class LocalModificationsError(_CheckoutError):
    _wording = "{} has uncommitted changes. Commit, stash or discard them, and update again.\n{}"


class RebaseError(_CheckoutError):
    _wording = "The commits in {} could not be rebased. Its remote 'dldir' has the new revision, to merge by hand.\n{}"


class NoMethodError(BBFetchException):
    def __init__(self, url: str) -> None:
        super().__init__(f"Could not find a fetcher which supports the URL: '{url}'", url)
        self.url = url


class MissingParameterError(BBFetchException):
    def __init__(self, missing: str, url: str) -> None:
        super().__init__(f"URL: '{url}' is missing the required parameter '{missing}'", missing, url)
        self.missing, self.url = missing, url


class ParameterError(BBFetchException):
    def __init__(self, message: str, url: str) -> None:
        super().__init__(f"URL: '{url}' has invalid parameters. {message}", message, url)
        self.url = url


class NetworkAccess(BBFetchException):
    def __init__(self, url: str, cmd: str, message: str = "") -> None:
        super().__init__(message or f"Network access is disabled, but {url} needs it for {cmd}", url, cmd, message)
        self.url, self.cmd = url, cmd

    def __repr__(self) -> str:
        # OE-Core shows its users the repr.
        return f"NetworkAccess({self.msg!r})"


class NonLocalMethod(Exception):
    """A URL is not `file://`, and only those were asked for."""


class MissingChecksumEvent(Event):
    def __init__(self, url: str, **checksums: str) -> None:
        super().__init__()
        self.url, self.checksums = url, checksums
