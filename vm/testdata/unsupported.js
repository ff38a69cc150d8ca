function messageOf(f) { try { f() } catch (e) { return e.message } }
same(messageOf(() => Atomics), "Atomics is not defined: threads are not supported");
assert(messageOf(() => eval("import x from 'y'")).startsWith("'import' can only be used in a module"));
same(typeof SharedArrayBuffer, "undefined");
