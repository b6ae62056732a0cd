const major = Number(process.versions.node.split('.')[0]);

/** `JSON.stringify` got faster in Node 22 and much faster in Node 25. */
export const forThisNode = (node20, node24, node26) => (major < 22 ? node20 : major < 25 ? node24 : node26);

export const atMost = (what, limit, value) => ({ what, value, wanted: `≤ ${limit}`, isMet: value <= limit });
export const atLeast = (what, limit, value) => ({ what, value, wanted: `≥ ${limit}`, isMet: value >= limit });

export const column = (rows, name) => Object.values(rows).map((row) => row[name]);
