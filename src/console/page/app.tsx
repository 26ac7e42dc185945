import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Overview, Problems } from "../protocol.js";
import { setAuthorization, useAnswer } from "./api.js";
import { DiagramView } from "./diagram/diagram-view.js";
import { EndpointsView } from "./endpoints-view.js";
import { Icon, type IconName } from "./icon.js";
import { Empty, IconButton, OutsideLink, Pending } from "./parts.js";
import { linkTo, usePlace } from "./place.js";
import { ProblemsView } from "./problems-view.js";
import { ServiceView } from "./service/service-view.js";
import { ServiceTree } from "./service-tree.js";
import { SignIn } from "./sign-in.js";
import { toggleTheme } from "./theme.js";

export function App(): VNode {
  const [signIns, setSignIns] = useState({ count: 0, header: undefined as string | undefined });
  const signIn = (header: string | undefined): void => {
    setAuthorization(header);
    setSignIns({ count: signIns.count + 1, header });
  };
  // Nothing that one caller was shown is left for the next.
  return <Console key={signIns.count} isSignedIn={signIns.header !== undefined} signIn={signIn} />;
}

function Console(props: {
  readonly isSignedIn: boolean;
  readonly signIn: (header: string | undefined) => void;
}): VNode {
  const { view, params } = usePlace();
  const [version, setVersion] = useState(0);
  const [isSigningIn, setSigningIn] = useState(false);
  const main = useRef<HTMLElement>(null);
  const { data: overview, error } = useAnswer<Overview>("overview", version);
  const problems = useAnswer<Problems>("problems", version);
  useEffect(() => {
    // The files may have changed while another window had the focus.
    const refresh = (): void => setVersion((before) => before + 1);
    addEventListener("focus", refresh);
    return () => removeEventListener("focus", refresh);
  }, []);
  const service =
    view === "service" ? overview?.services.find(({ id }) => id === params.get("id")) : undefined;
  useEffect(() => {
    document.title = [service?.name, overview?.name, "Dataspace Gateway"].filter(Boolean).join(" · ");
  }, [service, overview]);
  useLayoutEffect(() => void main.current?.scrollTo(0, 0), [params]);

  if (isSigningIn || error?.code === "UNAUTHENTICATED")
    return (
      <SignIn
        refusal={props.isSignedIn ? error?.message : undefined}
        signIn={props.signIn}
        cancel={overview && (() => setSigningIn(false))}
      />
    );
  if (!overview) return <Pending error={error} />;

  const { problems: found = [], refusal = [] } = problems.data ?? {};
  const count = found.length + refusal.length;
  const tab = (name: string, icon: IconName, label: ComponentChildren): VNode => (
    <a href={linkTo(name)} aria-current={view === name ? "page" : undefined}>
      <Icon name={icon} /> {label}
    </a>
  );
  return (
    <div class="app">
      <button class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <header class="top">
        <a class="brand" href={linkTo("diagram")}>
          <Icon name="logo" />
          <strong>{overview.name}</strong>
          <span>Dataspace Gateway</span>
        </a>
        <nav aria-label="Views">
          {tab("diagram", "diagram", "Diagram")}
          {tab("endpoints", "plug", "Endpoints")}
          {tab("problems", "warning", <>Problems {count > 0 && <span class="count">{count}</span>}</>)}
        </nav>
        <OutsideLink href="graphql">GraphiQL</OutsideLink>
        {props.isSignedIn ? (
          <button onClick={() => props.signIn(undefined)}>Sign out</button>
        ) : (
          overview.hasAuth && <button onClick={() => setSigningIn(true)}>Sign in as…</button>
        )}
        <IconButton icon="theme" label="Switch between light and dark" onClick={toggleTheme} />
      </header>
      <ServiceTree services={overview.services} current={service?.id} />
      <main ref={main} tabIndex={-1}>
        {error && <Pending error={error} />}
        {refusal.length > 0 && view !== "problems" && (
          <div class="notice error" role="alert">
            The last change has errors, so this is the version before it.{" "}
            <a href={linkTo("problems")}>See the problems</a>
          </div>
        )}
        {view === "diagram" ? (
          <DiagramView overview={overview} params={params} />
        ) : view === "endpoints" ? (
          <EndpointsView overview={overview} />
        ) : view === "problems" ? (
          <ProblemsView {...problems} />
        ) : service ? (
          <ServiceView
            key={service.id}
            overview={overview}
            service={service}
            params={params}
            version={version}
          />
        ) : (
          <Empty icon="search" title="Nothing is here">
            There is no {params.get("id") ?? view} that you may see.
          </Empty>
        )}
      </main>
    </div>
  );
}
