import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { ServiceSummary } from "../protocol.js";
import { Icon } from "./icon.js";
import { counted } from "./parts.js";
import { serviceLink } from "./place.js";
import { treeRows, type TreeRow } from "./tree-rows.js";

interface TreeProps {
  readonly services: readonly ServiceSummary[];
  readonly current: string | undefined;
}

export function ServiceTree({ services, current }: TreeProps): VNode {
  const [query, setQuery] = useState("");
  const [closed, setClosed] = useState<ReadonlySet<string>>(new Set());
  const [focused, setFocused] = useState<string>();
  const input = useRef<HTMLInputElement>(null);
  const tree = useRef<HTMLDivElement>(null);

  const isOpen = (folder: string): boolean => !closed.has(folder);
  const setOpen = (folder: string, open: boolean): void =>
    setClosed(new Set(open ? [...closed].filter((other) => other !== folder) : [...closed, folder]));
  const rows = treeRows(services, query, isOpen);
  const stop = [focused, current].find((id) => rows.some((row) => row.id === id)) ?? rows[0]?.id;
  const focusRow = (index: number): void =>
    (tree.current?.children[index] as HTMLElement | undefined)?.focus();
  const find = (text: string): void => {
    setQuery(text);
    setClosed(new Set());
  };

  useEffect(() => {
    const jump = (event: KeyboardEvent): void => {
      if (event.key !== "/" || (event.target as Element).closest("input, textarea, select")) return;
      event.preventDefault();
      input.current?.focus();
      input.current?.select();
    };
    addEventListener("keydown", jump);
    return () => removeEventListener("keydown", jump);
  }, []);
  useEffect(() => {
    setClosed(new Set([...closed].filter((folder) => !current?.startsWith(`ld:${folder}/`))));
    requestAnimationFrame(() =>
      tree.current?.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" }),
    );
  }, [current]);

  function onSearchKey(event: KeyboardEvent): void {
    const hits = rows.filter(({ service }) => service);
    const best =
      hits.find(({ label }) => label.toLowerCase() === query.toLowerCase()) ??
      hits.find(({ hint }) => !hint) ??
      hits[0];
    if (event.key === "ArrowDown") focusRow(0);
    else if (event.key === "Enter" && best) location.hash = serviceLink(best.id);
    else if (event.key === "Escape") find("");
    else return;
    event.preventDefault();
  }

  function onRowKey(event: KeyboardEvent, { id, depth, service }: TreeRow, index: number): void {
    const parent = rows.findLastIndex((other, at) => at < index && other.depth < depth);
    const isOpenFolder = !service && isOpen(id);
    if (event.key === "ArrowDown") focusRow(index + 1);
    else if (event.key === "ArrowUp" && index === 0) input.current?.focus();
    else if (event.key === "ArrowUp") focusRow(index - 1);
    else if (event.key === "Home") focusRow(0);
    else if (event.key === "End") focusRow(rows.length - 1);
    else if (event.key === "ArrowRight" && isOpenFolder) focusRow(index + 1);
    else if (event.key === "ArrowRight" && !service) setOpen(id, true);
    else if (event.key === "ArrowLeft" && isOpenFolder) setOpen(id, false);
    else if (event.key === "ArrowLeft") focusRow(parent);
    else if (event.key === "Enter" || event.key === " ") (event.currentTarget as HTMLElement).click();
    else return;
    event.preventDefault();
  }

  return (
    <aside class="side">
      <div class="search">
        <Icon name="search" />
        <input
          ref={input}
          type="search"
          aria-label="Search services, functions and fields"
          placeholder="Services, functions, fields"
          value={query}
          onInput={(event) => find(event.currentTarget.value)}
          onKeyDown={onSearchKey}
        />
        {query === "" && <kbd>/</kbd>}
      </div>
      <div class="tree" role="tree" aria-label="Services" ref={tree}>
        {rows.map((row, index) => {
          const { id, label, depth, service, hint } = row;
          const shared = {
            role: "treeitem" as const,
            "aria-level": depth + 1,
            title: id,
            tabIndex: id === stop ? 0 : -1,
            style: { "--depth": depth },
            onFocus: () => setFocused(id),
            onKeyDown: (event: KeyboardEvent) => onRowKey(event, row, index),
          };
          return service ? (
            <a key={id} {...shared} href={serviceLink(id)} aria-selected={id === current}>
              <Icon name={service.kind} />
              <span>{label}</span>
              {hint && <small>{hint}</small>}
            </a>
          ) : (
            <div key={id} {...shared} aria-expanded={isOpen(id)} onClick={() => setOpen(id, !isOpen(id))}>
              <Icon name="chevron" />
              <span>{label}</span>
            </div>
          );
        })}
      </div>
      <footer aria-live="polite">
        {rows.length === 0 && query ? "Nothing matches." : counted(services.length, "service")}
      </footer>
    </aside>
  );
}
