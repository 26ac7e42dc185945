import { render } from "preact";

render(<h1>Dataspace Gateway</h1>, document.body);
