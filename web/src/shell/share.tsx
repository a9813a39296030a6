// The links that pass a program on.

import { useState } from "preact/hooks";
import { saveSnippet } from "../service/client";
import { linkToSession } from "../state/address";
import { request } from "../state/analysis";
import { Dialog } from "../ui/dialog";
import { useJob } from "../ui/use-job";

export function Share() {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" aria-haspopup="dialog" onClick={() => setOpen(true)}>
        Share
      </button>
      {isOpen && (
        <Dialog title="Share" onClose={() => setOpen(false)}>
          <Links />
        </Dialog>
      )}
    </>
  );
}

function Links() {
  const short = useJob(() => saveSnippet(request.value), []);
  return (
    <div class="share">
      <Link label="Short link" link={short.value}>
        {short.error
          ? `Not available. ${short.error}`
          : "The source and its settings are stored on this server, for anyone who has the link."}
      </Link>
      <Link label="Full link" link={linkToSession()}>
        Holds everything, down to the view and the step, and stores nothing.
      </Link>
    </div>
  );
}

function Link({ label, link, children }: { label: string; link: string | undefined; children: string }) {
  const [outcome, setOutcome] = useState("Copy");
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(link ?? "");
      setOutcome("Copied");
    } catch {
      // Only secure pages have a clipboard.
      setOutcome("Select it to copy");
    }
  };
  return (
    <div>
      <label>
        <b>{label}</b>
        <input readOnly value={link ?? ""} onFocus={({ currentTarget }) => currentTarget.select()} />
      </label>
      <button type="button" disabled={!link} onClick={copy}>
        {outcome}
      </button>
      <p>{children}</p>
    </div>
  );
}
