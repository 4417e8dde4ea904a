// Concatenated after panes.js into one script. The fields of the recording:
//   stack, state   the configuration at step 0: values top first, and [name, value] pairs
//   positions      [row of the listing, remaining code]
//   steps          [index into positions, description, pop count, pushed value, stored [name, value]]
const panes = new Panes();
const recording = JSON.parse(getElement("recording").textContent);
const lastStep = recording.steps.length - 1;
const MAX_STACK_ITEMS = 500;

// The stack after each step, as a persistent linked list.
const stacks = [];
// For each variable, the [step, value] of every store.
const stores = new Map(recording.state.map(([name, value]) => [name, [[0, value]]]));
{
  const push = (below, value) => ({ value, below, depth: (below?.depth ?? 0) + 1 });
  let top = recording.stack.reduceRight(push, null);
  recording.steps.forEach(([, , popCount, pushed, stored], step) => {
    for (let i = 0; i < popCount; i++) top = top.below;
    if (pushed !== null) top = push(top, pushed);
    stacks.push(top);
    if (stored === null) return;
    if (!stores.has(stored[0])) stores.set(stored[0], []);
    stores.get(stored[0]).push([step, stored[1]]);
  });
}
const names = [...stores.keys()].sort();

function showStack(cell, topIsNew) {
  const items = [];
  for (; cell && items.length < MAX_STACK_ITEMS; cell = cell.below) {
    items.push({ text: cell.value, change: topIsNew && items.length === 0 ? "new" : null });
  }
  panes.showValues("stack", items, cell?.depth ?? 0);
}

function showState(step, storedName) {
  const items = names.flatMap((name) => {
    const history = stores.get(name);
    const index = history.findLastIndex(([storeStep]) => storeStep <= step);
    if (index < 0) return [];
    const change = index > 0 ? `was ${history[index - 1][1]}` : "new";
    return { text: `${name} = ${history[index][1]}`, change: name === storedName ? change : null };
  });
  panes.showValues("state", items, 0);
}

let currentStep = 0;

function showStep(step) {
  currentStep = Math.max(0, Math.min(lastStep, step));
  const [position, description, , pushed, stored] = recording.steps[currentStep];
  getElement("slider").value = currentStep;
  getElement("counter").textContent = `step ${formatCount(currentStep)} of ${formatCount(lastStep)}`;
  getElement("sentence").textContent = description;
  getElement("ending").textContent = currentStep === lastStep ? recording.ending : "";
  for (const id of ["first", "back"]) getElement(id).ariaDisabled = currentStep === 0;
  for (const id of ["forward", "last"]) getElement(id).ariaDisabled = currentStep === lastStep;
  const [row, remaining] = recording.positions[position];
  panes.showNext(row);
  getElement("remaining").textContent = remaining;
  showStack(stacks[currentStep], pushed !== null);
  showState(currentStep, stored?.[0]);
}

const actions = {
  first: () => showStep(0),
  back: () => showStep(currentStep - 1),
  forward: () => showStep(currentStep + 1),
  last: () => showStep(lastStep),
};
const keys = { Home: actions.first, ArrowLeft: actions.back, ArrowRight: actions.forward, End: actions.last };

for (const [id, action] of Object.entries(actions)) getElement(id).addEventListener("click", action);
getElement("slider").max = lastStep;
getElement("slider").addEventListener("input", (event) => showStep(Number(event.target.value)));
document.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(keys, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
  // Otherwise the slider, when it has the focus, would move a second time.
  event.preventDefault();
  keys[event.key]();
});

if (recording.title !== null) {
  document.title = getElement("title").textContent = `${recording.title}, step by step`;
}
panes.showProgram(recording.program);
showStep(0);
