package syntax

// IsAnonymous reports whether x is a function or class that takes its name from where it stands.
// Under a Computed key, such a value, and any method or accessor, must be named at run time;
// a class before its static members are defined.
func IsAnonymous(x Expr) bool {
	switch x := x.(type) {
	case *Function:
		return x.Kind == FuncArrow || x.Kind == FuncNormal && !x.IsNamedExpr
	case *Class:
		return !x.HasOwnName
	}
	return false
}

// GivesPrimitive reports whether the form of x shows that its value is no object.
func GivesPrimitive(x Expr) bool {
	switch x := x.(type) {
	case *Number, *String, *BigInt, *Bool, *Null, *Template, *Unary, *Binary, *Update:
		return true
	case *Assign:
		return x.Op != NoOp && !x.Op.isLogical()
	}
	return false
}

// IsEvalCall reports whether c has the form of a direct eval.
func IsEvalCall(c *Call) bool {
	id, ok := c.Callee.(*Ident)
	return ok && id.Name == "eval" && !c.Optional
}

// EachName calls visit for each variable that t binds, in source order. t may be nil.
func EachName(t Target, visit func(*Ident)) {
	switch t := t.(type) {
	case *Ident:
		visit(t)
	case *ArrayPattern:
		for _, e := range t.Elements {
			EachName(e.Target, visit)
		}
		EachName(t.Rest, visit)
	case *ObjectPattern:
		for i := range t.Properties {
			EachName(t.Properties[i].Target, visit)
		}
		EachName(t.Rest, visit)
	}
}

// EachParamName calls visit for each variable that the parameters bind, in source order.
func (f *Function) EachParamName(visit func(*Ident)) {
	for _, e := range f.Params {
		EachName(e.Target, visit)
	}
	EachName(f.Rest, visit)
}

func (*Function) expr()       {}
func (*Class) expr()          {}
func (*Ident) expr()          {}
func (*This) expr()           {}
func (*NewTarget) expr()      {}
func (*PrivateName) expr()    {}
func (*Null) expr()           {}
func (*Bool) expr()           {}
func (*Number) expr()         {}
func (*BigInt) expr()         {}
func (*String) expr()         {}
func (*RegExp) expr()         {}
func (*Template) expr()       {}
func (*Array) expr()          {}
func (*Object) expr()         {}
func (*Spread) expr()         {}
func (*Unary) expr()          {}
func (*Update) expr()         {}
func (*Binary) expr()         {}
func (*Logical) expr()        {}
func (*PrivateIn) expr()      {}
func (*Conditional) expr()    {}
func (*Assign) expr()         {}
func (*Sequence) expr()       {}
func (*Yield) expr()          {}
func (*Await) expr()          {}
func (*Staged) expr()         {}
func (*Carry) expr()          {}
func (*Member) expr()         {}
func (*Index) expr()          {}
func (*PrivateMember) expr()  {}
func (*SuperMember) expr()    {}
func (*Call) expr()           {}
func (*CallTarget) expr()     {}
func (*SuperCall) expr()      {}
func (*New) expr()            {}
func (*TaggedTemplate) expr() {}
func (*OptionalChain) expr()  {}
func (*arrowHead) expr()      {}

func (*Ident) target()         {}
func (*Member) target()        {}
func (*Index) target()         {}
func (*PrivateMember) target() {}
func (*SuperMember) target()   {}
func (*CallTarget) target()    {}
func (*ArrayPattern) target()  {}
func (*ObjectPattern) target() {}

func (*VarDecl) stmt()      {}
func (*FunctionDecl) stmt() {}
func (*ClassDecl) stmt()    {}
func (*InitMember) stmt()   {}
func (*ExprStmt) stmt()     {}
func (*Empty) stmt()        {}
func (*Block) stmt()        {}
func (*If) stmt()           {}
func (*For) stmt()          {}
func (*ForEach) stmt()      {}
func (*DoWhile) stmt()      {}
func (*Switch) stmt()       {}
func (*Labeled) stmt()      {}
func (*Break) stmt()        {}
func (*Continue) stmt()     {}
func (*Return) stmt()       {}
func (*Throw) stmt()        {}
func (*Try) stmt()          {}
func (*With) stmt()         {}
