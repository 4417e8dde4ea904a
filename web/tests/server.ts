// A course site: the page at every path but those in `others`.
// The query `?csp=POLICY` adds a Content-Security-Policy header.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

export const PAGE = new URL("../dist/pfl.html", import.meta.url);

export const addPolicy = (address: string, policy: string) =>
  `${address}?csp=${encodeURIComponent(policy)}`;

export async function startServer(extraPages: Record<string, string> = {}): Promise<string> {
  const html = readFileSync(PAGE);
  const server = createServer(({ url = "" }, response) => {
    const policy = new URLSearchParams(url.split("?")[1]).get("csp");
    if (policy !== null) response.setHeader("Content-Security-Policy", policy);
    response
      .setHeader("Content-Type", "text/html")
      .setHeader("Connection", "close")
      .end(extraPages[url] ?? html);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve).unref());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}
