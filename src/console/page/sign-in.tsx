import type { VNode } from "preact";
import { Icon } from "./icon.js";

interface SignInProps {
  readonly refusal: string | undefined;
  readonly signIn: (header: string) => void;
  /** Absent when there is nothing to go back to. */
  readonly cancel: (() => void) | undefined;
}

function authorizationOf(form: FormData): string {
  const text = (name: string): string => form.get(name) as string;
  const token = text("token").trim();
  if (token) return `Bearer ${token.replace(/^Bearer\s+/i, "")}`;
  const bytes = new TextEncoder().encode(`${text("user")}:${text("password")}`);
  return `Basic ${btoa(String.fromCharCode(...bytes))}`;
}

export function SignIn({ refusal, signIn, cancel }: SignInProps): VNode {
  return (
    <form
      class="sign-in card"
      onSubmit={(event) => {
        event.preventDefault();
        signIn(authorizationOf(new FormData(event.currentTarget)));
      }}
    >
      <h1 class="brand">
        <Icon name="logo" /> Sign in to the console
      </h1>
      {refusal && (
        <div class="notice error" role="alert">
          {refusal}
        </div>
      )}
      <label>
        User <input name="user" autoComplete="username" />
      </label>
      <label>
        Password <input name="password" type="password" autoComplete="current-password" />
      </label>
      <label>
        Or a token <input name="token" type="password" autoComplete="off" pattern="[ -~]*" />
      </label>
      <button class="primary">Sign in</button>
      {cancel && (
        <button type="button" onClick={cancel}>
          Cancel
        </button>
      )}
    </form>
  );
}
