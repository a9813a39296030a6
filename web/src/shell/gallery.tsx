// The list of examples, and the way to open a file of one's own.

import { useState } from "preact/hooks";
import { openFile } from "../editor/source-pane";
import { openProgram } from "../state/address";
import { type Example, examples } from "../state/gallery";
import { session } from "../state/session";
import { Prose } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { Icon } from "../ui/icon";

export function Gallery() {
  const [isOpen, setOpen] = useState(false);
  const [wanted, setWanted] = useState("");
  const found = examples.filter(({ file, title, lookFor }) =>
    `${file} ${title} ${lookFor}`.toLowerCase().includes(wanted.trim().toLowerCase()),
  );
  const pick = ({ title, file, source }: Example) => {
    setOpen(false);
    openProgram(title, file, source);
  };
  const pickFile = (file: File | undefined) => {
    setOpen(false);
    if (file) openFile(file);
  };

  return (
    <>
      <button type="button" aria-haspopup="dialog" onClick={() => setOpen(true)}>
        Examples <Icon name="down" />
      </button>
      {isOpen && (
        <Dialog title="Examples" onClose={() => setOpen(false)}>
          <input
            type="search"
            class="find-example"
            aria-label="Find an example"
            placeholder="Find: Haskell, VecIMP, stencil, tree…"
            value={wanted}
            onInput={({ currentTarget }) => setWanted(currentTarget.value)}
          />
          {found.length === 0 && <p class="about">No example mentions that.</p>}
          <ol class="gallery">
            {found.map((example) => (
              <li>
                <button
                  type="button"
                  aria-current={example.source === session.source.value}
                  onClick={() => pick(example)}
                >
                  <b>{example.title}</b>
                  <span>
                    <Prose text={example.lookFor} />
                  </span>
                </button>
              </li>
            ))}
          </ol>
          <label class="field own-file">
            Or drop a file on the editor, or open one:
            <input type="file" onChange={({ currentTarget }) => pickFile(currentTarget.files?.[0])} />
          </label>
        </Dialog>
      )}
    </>
  );
}
