// The one screen: settings above, the source on the left, a view on the right.

import { useEffect } from "preact/hooks";
import { SourcePane } from "../editor/source-pane";
import { notice } from "../state/notice";
import { IconButton } from "../ui/controls";
import { TopBar } from "./top-bar";
import { ViewPane } from "./view-pane";

const NOTICE_MS = 12_000;

export function App() {
  return (
    <>
      <TopBar />
      <main>
        <SourcePane />
        <ViewPane />
      </main>
      <Notices />
    </>
  );
}

function dismissNotice() {
  notice.value = null;
}

function Notices() {
  const shown = notice.value;
  useEffect(() => {
    const timer = setTimeout(dismissNotice, NOTICE_MS);
    return () => clearTimeout(timer);
  }, [shown]);

  const undo = () => {
    shown?.undo?.();
    dismissNotice();
  };
  return (
    <div role="status" class="notices">
      {shown && (
        <div class="notice">
          <span>{shown.text}</span>
          {shown.undo && (
            <button type="button" onClick={undo}>
              Undo
            </button>
          )}
          <IconButton icon="cross" label="Dismiss" onClick={dismissNotice} />
        </div>
      )}
    </div>
  );
}
