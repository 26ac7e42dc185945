import { useEffect, useState } from "preact/hooks";

/** Every view is in the address's fragment, such as `#/service?id=ld:crm/CUSTOMER.ds&tab=source`. */
export interface Place {
  readonly view: string;
  readonly params: URLSearchParams;
}

export type Params = Readonly<Record<string, string | number | undefined>>;

export function linkTo(view: string, params: Params = {}): string {
  const pairs = Object.entries(params).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, String(value)]],
  );
  const query = String(new URLSearchParams(pairs)).replaceAll("%2F", "/").replaceAll("%3A", ":");
  return `#/${view}${query && "?"}${query}`;
}

export function serviceLink(id: string, params: Params = {}): string {
  return linkTo("service", { id, ...params });
}

function currentPlace(): Place {
  const [, view = "", query = ""] = /^#\/([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { view: view || "diagram", params: new URLSearchParams(query) };
}

export function usePlace(): Place {
  const [place, setPlace] = useState(currentPlace);
  useEffect(() => {
    const update = (): void => setPlace(currentPlace());
    addEventListener("hashchange", update);
    update();
    return () => removeEventListener("hashchange", update);
  }, []);
  return place;
}
