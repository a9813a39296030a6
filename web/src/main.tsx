// Starts the playground.

import { effect } from "@preact/signals";
import { render } from "preact";
import { App } from "./shell/app";
import { followAddress } from "./state/address";
import { analyzeOnChange, latest } from "./state/analysis";
import { reportFailure } from "./state/notice";
import { downloadTheRest } from "./workers/assets";
import "./styles/index.css";

await followAddress();
analyzeOnChange();
render(<App />, document.getElementById("app") as HTMLElement);

// Not needed for the first marks, but it must all be here before the network goes.
effect(() => {
  if (latest.value) downloadTheRest().catch(reportFailure);
});
