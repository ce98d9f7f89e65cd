// Each lesson of the manual as a preset: what it sets, the slider that it traces, and what to try.

const DRUM_1 = "-3,-3 -3,-1 1,3 1,1 3,1 1,-1 -1,-1 -1,-3";
const DRUM_2 = "-1,-3 -3,-1 -3,1 1,1 1,3 3,1 1,-1 -1,-1";

/** @type {Record<string, { name: string, task: string, slider?: string, state: import("./state.js").State }>} */
export const LESSONS = {
  1: {
    name: "1. The gap closes as the neck narrows",
    task: "Drag the neck width down to 0.2. The even and the odd mode come exponentially close. Then try the neck length, and a free boundary.",
    state: { lobes: "2", modes: "2", "neck-width": "1.2" },
  },
  2: {
    name: "2. N lobes make a cluster of N",
    task: "Add lobes, and count the eigenvalues near 5.7. Which of them are double? Then change the ring to a chain.",
    slider: "lobes",
    state: { lobes: "3", modes: "3" },
  },
  3: {
    name: "3. A tiny imbalance traps the modes",
    task: "Raise the imbalance slowly. How much larger must one lobe be to keep a mode to itself? Compare that with the gap.",
    slider: "imbalance",
    state: { lobes: "2", modes: "2" },
  },
  4: {
    name: "4. One vector stalls on a cluster",
    task: "One mode is wanted, from a cluster of two. Raise the block one step at a time, and wait for the mean of the starts.",
    slider: "block",
    state: { view: "race", lobes: "2", modes: "2", wanted: "1", block: "1", m: "2", beta: "0.06" },
  },
  5: {
    name: "5. Momentum: β, m and the sign",
    task: "Find the β at which each method takes the fewest iterations. Then raise m, and then align the signs.",
    slider: "beta",
    state: { view: "race", beta: "0.6" },
  },
  "6a": {
    name: "6. Two drums, one sound: the first",
    task: "Note the four eigenvalues in the table below, and choose the second drum. Then set the digits to the mesh’s own, and compare the two again.",
    state: { shape: "polygon", polygon: DRUM_1, mirror: "", digits: "8" },
  },
  "6b": {
    name: "6. Two drums, one sound: the second",
    task: "Another shape, with the first drum’s eigenvalues. Move one corner, and they part.",
    state: { shape: "polygon", polygon: DRUM_2, mirror: "", digits: "8" },
  },
  7: {
    name: "7. The double well",
    task: "Raise the strength of the potential. The barrier between the two wells does what the neck did.",
    slider: "strength",
    state: { shape: "polygon", polygon: "2,1 2,-1 -2,-1 -2,1", potential: "(x^2 - 1)^2", strength: "5" },
  },
};
