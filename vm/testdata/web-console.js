// What these write is checked elsewhere. Here their allocations fail and their blocks move.
console.group("group");
console.table([{ name: "a long value", 1: 0.5 }, "other"]);
console.table(new Map([[{}, [1]]]));
console.count("label");
console.time();
console.timeLog(undefined, new URL("a://b/?c=d"), new AbortController());
console.timeEnd();
console.trace("%s", "here");
same(console.groupEnd(), undefined);
