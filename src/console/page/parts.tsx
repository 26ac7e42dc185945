import type { ComponentChildren, VNode } from "preact";
import type { ServiceSummary } from "../protocol.js";
import type { ApiError } from "./api.js";
import { Icon, type IconName } from "./icon.js";
import { serviceLink } from "./place.js";

/** The small pieces that several views use. */

interface Parent {
  readonly children?: ComponentChildren;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function Card({
  title,
  aside,
  children,
}: Parent & { readonly title: string; readonly aside?: ComponentChildren }): VNode {
  return (
    <section class="card">
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function Empty({
  icon,
  title,
  children,
}: Parent & { readonly icon: IconName; readonly title: string }): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children && <p>{children}</p>}
    </div>
  );
}

/** What stands in for an answer that has not come. */
export function Pending({ error }: { readonly error: ApiError | undefined }): VNode {
  return error ? (
    <div class="notice error" role="alert">
      <code>{error.code}</code> {error.message}
    </div>
  ) : (
    <p class="loading" role="status">
      Loading…
    </p>
  );
}

export function ServiceName({ service }: { readonly service: ServiceSummary }): VNode {
  return (
    <a class="service-name" href={serviceLink(service.id)} title={service.id}>
      <Icon name={service.kind} />
      <span>{service.name}</span>
    </a>
  );
}

export function OutsideLink({ href, children }: Parent & { readonly href: string }): VNode {
  return (
    <a class="button" href={href} target="_blank" rel="noreferrer">
      {children} <Icon name="external" />
    </a>
  );
}

interface SelectProps {
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, text: string])[];
  readonly onChange: (value: string) => void;
}

export function Select({ label, value, options, onChange }: SelectProps): VNode {
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function IconButton(props: {
  readonly icon: IconName;
  readonly label: string;
  readonly onClick: () => void;
}): VNode {
  return (
    <button
      type="button"
      class="icon-button"
      aria-label={props.label}
      title={props.label}
      onClick={props.onClick}
    >
      <Icon name={props.icon} />
    </button>
  );
}
