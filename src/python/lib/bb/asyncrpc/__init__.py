"""The client's side of BitBake's RPC protocol, which src/services/rpc/channel.ts describes. It blocks: no asyncio."""

from ._client import Client, InvokeError
from ._transport import ConnectionClosedError
