var frozen = Object.freeze({ fixed: 1 });
function lie(trap, answer, target, ...args) {
  throws(TypeError, () => Reflect[trap](new Proxy(target, { [trap]: () => answer }), ...args));
}
lie("get", 2, frozen, "fixed");
lie("set", true, frozen, "fixed", 2);
lie("has", false, frozen, "fixed");
lie("deleteProperty", true, frozen, "fixed");
lie("defineProperty", true, frozen, "other", {});
lie("getOwnPropertyDescriptor", { value: 1 }, { fixed: 1 }, "fixed");
lie("getPrototypeOf", null, frozen);
lie("setPrototypeOf", true, frozen, null);
lie("isExtensible", true, frozen);
lie("preventExtensions", true, {});
lie("ownKeys", [], frozen);
lie("ownKeys", ["fixed", "other"], frozen);
lie("ownKeys", ["4000000000", "4000000000"], {});
lie("ownKeys", [1], {});
lie("construct", 1, Object, []);
