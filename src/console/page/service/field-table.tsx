import type { ComponentChildren, VNode } from "preact";
import type { Field } from "../../protocol.js";
import { Icon } from "../icon.js";

/** The field, then all that is inside it. */
export function flatten(field: Field): Field[] {
  return [field, ...field.children.flatMap(flatten)];
}

interface FieldTableProps {
  readonly root: Field;
  readonly keyPaths: readonly string[];
  readonly heading: string;
  readonly cell: (field: Field) => ComponentChildren;
}

/** A type's fields, with a last column of the caller's choosing. */
export function FieldTable({ root, keyPaths, heading, cell }: FieldTableProps): VNode {
  return (
    <table class="fields">
      <thead>
        <tr>
          <th>Field</th>
          <th>Type</th>
          <th>{heading}</th>
        </tr>
      </thead>
      <tbody>
        {flatten(root).map((field) => (
          <tr class={field.type ? undefined : "record"}>
            <th scope="row" style={{ "--depth": field.path.split("/").length - 1 }} title={field.path}>
              {field.name}
              {keyPaths.includes(field.path) && (
                <span class="badge key">
                  <Icon name="key" /> key
                </span>
              )}
            </th>
            <td>
              <code>{field.type}</code> <small>{field.many ? "list" : field.optional && "optional"}</small>
              {field.isCut && <small> · not expanded</small>}
            </td>
            <td>{cell(field)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
