function messageOf(f) { try { f() } catch (e) { return e.message } }
same(messageOf(() => Atomics), "Atomics is not defined: threads are not supported");
assert(messageOf(() => eval("import x from 'y'")).startsWith("modules are not supported"));
same(typeof SharedArrayBuffer, "undefined");
