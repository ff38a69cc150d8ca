// Package syntax parses scripts and modules, with the syntax of Annex B, into a tree.
//
// Parse with [ParseScript], [ParseModule], [ParseCommonJS], [ParseEval] or [ParseFunction], then give the [Program] to package
// resolve, which fills in the fields marked "resolved". The parser reports every early error but
// one kind: a name that is declared twice is found by resolve, which has the scopes. Both return
// an [*Error] for bad source, a [*LimitError], or the error of [Options.Interrupt] as it is.
//
// Source is WTF-8, and an invalid byte reads as U+FFFD. Strings in the tree are canonical WTF-8,
// and may share memory with the source. Names are interned within a Program.
//
// # Depth
//
// Plain recursion over the tree is safe. Its height is at most twice [MaxDepth], and what real code
// makes long does not make it high:
//
//   - else-if chains ([If]), a||b||c ([Logical]) and a,b,c ([Sequence]) are lists;
//   - a+b+c and a.b().c() lean left as usual, but are cut into a [Staged] list every 32 links.
//
// All else counts towards MaxDepth, including a?b:c?d:e, a=b=c and the links that follow a "?.".
//
// # What the parser settles
//
//   - Cover grammars: whatever is bound or assigned is a [Target].
//   - [Break] and [Continue] point to their statement.
//   - Anonymous functions and classes have the Name that they get from where they stand,
//     unless that is a computed key: see [IsAnonymous].
//   - Every [Class] has a constructor, and its fields and static blocks are in two functions.
//   - A function declared as the branch of an if is put in a [Block]; one with a label loses it.
package syntax
