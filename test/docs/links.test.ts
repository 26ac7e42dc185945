import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/command-line.js";
import { pages } from "./pages.js";

const links = pages
  .flatMap((page) => page.links)
  .filter(({ text }) => !URL.canParse(text))
  .map((link) => {
    const [file, anchor] = decodeURI(link.text).split("#");
    return { ...link, anchor, target: file ? posix.join(posix.dirname(link.page), file) : link.page };
  });

test("every relative link leads to a file, and to a heading in it", () => {
  const dead = links.filter(({ target, anchor }) =>
    anchor === undefined
      ? !existsSync(join(ROOT, target))
      : !pages.find(({ path }) => path === target)?.anchors.includes(anchor),
  );
  expect(dead.map(({ at, text }) => `${at} ${text}`)).toEqual([]);
});

test("the README links every page", () => {
  const linked = links.filter(({ page }) => page === "README.md").map(({ target }) => target);
  const unlinked = pages.map(({ path }) => path).filter((path) => !linked.includes(path));
  expect(unlinked).toEqual(["README.md"]);
});
