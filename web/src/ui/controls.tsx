// The controls and messages that several views use.

import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Icon, type IconName } from "./icon";

export function IconButton(props: { icon: IconName; label: string; onClick: () => void }) {
  return (
    <button type="button" class="quiet square" aria-label={props.label} title={props.label} onClick={props.onClick}>
      <Icon name={props.icon} />
    </button>
  );
}

interface ChoiceProps<T> {
  label: string;
  value: T;
  options: readonly (readonly [value: NoInfer<T>, text: string])[];
  onChange: (value: NoInfer<T>) => void;
}

export function Select<T>({ label, value, options, onChange }: ChoiceProps<T>) {
  return (
    <label class="field">
      <span>{label}</span>
      <select
        aria-label={label}
        value={options.findIndex(([option]) => option === value)}
        onChange={({ currentTarget }) => {
          const chosen = options[currentTarget.selectedIndex];
          if (chosen) onChange(chosen[0]);
        }}
      >
        {options.map(([, text], at) => (
          <option value={at}>{text}</option>
        ))}
      </select>
    </label>
  );
}

/** A choice among a few options, all in sight. */
export function Segments<T>({ label, value, options, onChange }: ChoiceProps<T>) {
  return (
    <fieldset class="segments" aria-label={label}>
      {options.map(([option, text]) => (
        <button type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

interface StepperProps {
  /** What is counted, in lower case. */
  unit: string;
  value: number;
  last: number;
  /** How long each step is shown while playing. */
  paceMs: number;
  onChange: (value: number) => void;
}

/** Buttons, a slider and the arrow keys, to move between 0 and `last`. */
export function Stepper({ unit, value, last, paceMs, onChange }: StepperProps) {
  const [isPlaying, setPlaying] = useState(false);
  const goTo = (step: number) => {
    setPlaying(false);
    onChange(Math.max(0, Math.min(last, step)));
  };

  useEffect(() => {
    if (value >= last) setPlaying(false);
    if (!isPlaying || value >= last) return undefined;
    const timer = setTimeout(() => onChange(value + 1), paceMs);
    return () => clearTimeout(timer);
  }, [isPlaying, value, last]);

  useEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const hasOwnArrows = (event.target as Element).closest(".editor, input, select, [role=tablist], dialog");
      if (!direction || hasOwnArrows || event.altKey || event.metaKey) return;
      event.preventDefault();
      goTo(value + direction);
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [value, last]);

  const togglePlay = () => {
    if (!isPlaying && value >= last) onChange(0);
    setPlaying(!isPlaying);
  };

  return (
    <div class="stepper">
      <button type="button" class="play" onClick={togglePlay}>
        <Icon name={isPlaying ? "pause" : "play"} />
        {isPlaying ? "Pause" : "Play"}
      </button>
      <IconButton icon="first" label={`First ${unit}`} onClick={() => goTo(0)} />
      <IconButton icon="previous" label={`Previous ${unit}`} onClick={() => goTo(value - 1)} />
      <IconButton icon="next" label={`Next ${unit}`} onClick={() => goTo(value + 1)} />
      <IconButton icon="last" label={`Last ${unit}`} onClick={() => goTo(last)} />
      <input
        type="range"
        aria-label={unit}
        min={0}
        max={last}
        value={value}
        onInput={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
      />
    </div>
  );
}

/** What a view shows when it has nothing to draw. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children && <p>{children}</p>}
    </div>
  );
}

/** The compiler's messages put code between backticks. */
export function Prose({ text }: { text: string }) {
  return <>{text.split(/`([^`]*)`/).map((part, at) => (at % 2 ? <code>{part}</code> : part))}</>;
}

/** Joins the names whose conditions hold. */
export function classes(...names: (string | false | null | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}
