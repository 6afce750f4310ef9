/** A thread of the engine server. It serves one Python after another. */
import { closeSync } from "node:fs";
import { acceptor } from "../base/libc.ts";
import { Wire } from "../base/wire.ts";
import { SocketPython } from "../python/socket.ts";
import { Engine } from "./engine.ts";
import { CLOSED, IDLE, startThread, type ThreadBriefing } from "./server.ts";

declare const self: Worker;

async function serve(briefing: ThreadBriefing): Promise<void> {
  const { listener, state } = briefing;
  const accept = acceptor(listener);
  const engine = await Engine.create();
  const [blank, blankImage] = [engine.saveState(), engine.core.memory.image().slice()];
  while (!Atomics.load(state, CLOSED)) {
    const connection = accept();
    if (connection < 0) {
      await Bun.sleep(10);
      continue;
    }
    if (Atomics.sub(state, IDLE, 1) === 1) startThread(briefing);
    try {
      await engine.attach(new SocketPython(new Wire(connection), engine)).follow();
    } finally {
      closeSync(connection);
    }
    // What has been learnt about the metadata's Python serves the next task too.
    engine.restoreState({ ...blank, cacheFolder: engine.codeCache.folder }, blankImage);
    Atomics.add(state, IDLE, 1);
  }
}

self.onmessage = ({ data }: MessageEvent<ThreadBriefing>) => serve(data);
