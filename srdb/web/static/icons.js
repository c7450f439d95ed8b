// Line icons, each a path in a square of 16.
const PATHS = {
  close: "M4 4l8 8M12 4l-8 8",
  copy: "M6 6h7v7H6zM10 6V3H3v7h3",
  more: "M2 5h12M2 11h12M6 3v4M10 9v4",
  grip: "M3 5h10M3 8h10M3 11h10",
  tank: "M3 2v11h10V2M3 6h10",
  junction: "M8 5.5a2.5 2.5 0 1 0 .01 0",
  pipe: "M1 6h14M1 10h14",
  route: "M1 12l4-7 4 5 6-7",
  pump: "M8 2a6 6 0 1 0 .01 0M5.5 4.5L13.5 8l-8 3.5",
  valve: "M2 4v8l12-8v8z",
  "air-valve": "M8 14V9M3.5 9h9L8 2z",
  vessel: "M8 15v-3M4.5 5a3.5 3.5 0 0 1 7 0v7h-7zM4.5 7.5h7",
  bend: "M3 14V9a6 6 0 0 1 6-6h5",
  tee: "M2 11h12M8 11V3",
  reducer: "M2 3v10l12-3V6z",
  expander: "M14 3v10L2 10V6z",
  orifice: "M1 3h14M1 13h14M8 3v3.5M8 13V9.5",
  fitting: "M8 2l6 6-6 6-6-6z",
};

export function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter(Boolean));
  return made;
}

export function icon(name, attributes = {}) {
  const d = Object.hasOwn(PATHS, name) ? PATHS[name] : PATHS.fitting;
  return svg("svg", { class: "symbol", viewBox: "0 0 16 16", width: 16, height: 16, "aria-hidden": "true", ...attributes }, svg("path", { d }));
}
