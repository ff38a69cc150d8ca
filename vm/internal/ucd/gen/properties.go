package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/bits-and-blooms/bitset"
)

const codePoints = unicode.MaxRune + 1

// binaryNames are the database's binary properties that ECMAScript allows.
const binaryNames = `ASCII_Hex_Digit Alphabetic Bidi_Control Bidi_Mirrored Case_Ignorable Cased
	Changes_When_Casefolded Changes_When_Casemapped Changes_When_Lowercased
	Changes_When_NFKC_Casefolded Changes_When_Titlecased Changes_When_Uppercased Dash
	Default_Ignorable_Code_Point Deprecated Diacritic Emoji Emoji_Component Emoji_Modifier
	Emoji_Modifier_Base Emoji_Presentation Extended_Pictographic Extender Grapheme_Base
	Grapheme_Extend Hex_Digit IDS_Binary_Operator IDS_Trinary_Operator ID_Continue ID_Start
	Ideographic Join_Control Logical_Order_Exception Lowercase Math Noncharacter_Code_Point
	Pattern_Syntax Pattern_White_Space Quotation_Mark Radical Regional_Indicator Sentence_Terminal
	Soft_Dotted Terminal_Punctuation Unified_Ideograph Uppercase Variation_Selector White_Space
	XID_Continue XID_Start`

// emojiNames are its properties of strings, whose union is RGI_Emoji.
const emojiNames = `Basic_Emoji Emoji_Keycap_Sequence RGI_Emoji_Flag_Sequence RGI_Emoji_Modifier_Sequence
	RGI_Emoji_Tag_Sequence RGI_Emoji_ZWJ_Sequence`

// predicates are the properties whose ranges have a constant of their own.
var predicates = []string{"Case_Ignorable", "Cased", "ID_Continue", "ID_Start"}

func (g *generator) properties() {
	categories := g.records("extracted/DerivedGeneralCategory.txt")
	g.categories(categories)
	g.scripts()
	g.binaryProperties(members(categories, is("Cn")).Complement())
}

func is(name string) func(string) bool { return func(value string) bool { return value == name } }

// members returns the code points of the records whose second field is wanted. It leaves out strings.
func members(records [][]string, wanted func(value string) bool) *bitset.BitSet {
	set := bitset.New(codePoints)
	for _, fields := range records {
		if !wanted(fields[1]) || strings.Contains(fields[0], " ") {
			continue
		}
		ends := points(strings.Replace(fields[0], "..", " ", 1))
		for r := ends[0]; r <= ends[len(ends)-1]; r++ {
			set.Set(uint(r))
		}
	}
	return set
}

func packRanges(set *bitset.BitSet) (p packer) {
	var end uint
	for first, ok := set.NextSet(0); ok; first, ok = set.NextSet(end) {
		p.add(rune(first - end))
		for end = first; set.Test(end); {
			end++
		}
		p.add(rune(end - first))
	}
	return p
}

func packStrings(records [][]string, wanted func(value string) bool) (p packer) {
	var all [][]rune
	for _, fields := range records {
		if wanted(fields[1]) && strings.Contains(fields[0], " ") {
			all = append(all, points(fields[0]))
		}
	}
	slices.SortFunc(all, slices.Compare)
	var last []rune
	for _, s := range all {
		kept := 0
		for kept < len(last) && last[kept] == s[kept] {
			kept++
		}
		p.add(rune(kept), rune(len(s)-kept))
		p.add(s[kept:]...)
		last = s
	}
	return p
}

// entry writes a namedProperty, given the fields of its Property and any others.
func (g *generator) entry(names []string, property, more string) {
	fmt.Fprintf(&g.out, "{names: %q, Property: Property{%s}%s},\n", strings.Join(slices.Compact(slices.Clone(names)), " "), property, more)
}

func ranges(set *bitset.BitSet) string { return "ranges: " + packRanges(set).String() }

func (g *generator) categories(records [][]string) {
	g.out.WriteString("\nvar categories = [...]namedProperty{\n")
	for _, fields := range g.records("PropertyValueAliases.txt") {
		if fields[0] == "gc" {
			g.entry(fields[1:], ranges(members(records, func(category string) bool {
				return strings.HasPrefix(category, fields[1]) || fields[1] == "LC" && slices.Contains([]string{"Ll", "Lt", "Lu"}, category)
			})), "")
		}
	}
	g.out.WriteString("}\n")
}

func (g *generator) scripts() {
	scripts, extensions := g.records("Scripts.txt"), g.records("ScriptExtensions.txt")
	anyValue := func(string) bool { return true }
	g.out.WriteString("\nvar scripts = [...]namedProperty{\n")
	for _, fields := range g.records("PropertyValueAliases.txt") {
		if fields[0] != "sc" {
			continue
		}
		script := members(scripts, is(fields[2]))
		if fields[2] == "Unknown" {
			script = members(scripts, anyValue).Complement()
		}
		extended := script.Difference(members(extensions, anyValue))
		extended.InPlaceUnion(members(extensions, func(list string) bool { return slices.Contains(strings.Fields(list), fields[1]) }))
		switch {
		case script.None():
		case extended.Equal(script):
			g.entry(fields[1:], ranges(script), "")
		default:
			g.entry(fields[1:], ranges(script), ", extensions: "+packRanges(extended).String())
		}
	}
	g.out.WriteString("}\n")
}

func (g *generator) binaryProperties(assigned *bitset.BitSet) {
	records := g.records("PropList.txt", "DerivedCoreProperties.txt", "DerivedNormalizationProps.txt",
		"emoji/emoji-data.txt", "extracted/DerivedBinaryProperties.txt")
	constant := func(name string) string { return "rangesOf" + strings.ReplaceAll(name, "_", "") }
	for _, name := range predicates {
		fmt.Fprintf(&g.out, "\nconst %s packed = %v\n", constant(name), packRanges(members(records, is(name))))
	}
	g.out.WriteString("\nvar binaryProperties = [...]namedProperty{\n")
	g.entry([]string{"Any"}, ranges(bitset.New(codePoints).Complement()), "")
	g.entry([]string{"ASCII"}, ranges(bitset.New(unicode.MaxASCII+1).Complement()), "")
	g.entry([]string{"Assigned"}, ranges(assigned), "")
	for _, names := range g.records("PropertyAliases.txt") {
		if slices.Contains(predicates, names[1]) {
			g.entry(names, "ranges: "+constant(names[1]), "")
		} else if slices.Contains(strings.Fields(binaryNames), names[1]) {
			g.entry(names, ranges(members(records, is(names[1]))), "")
		}
	}
	records = g.records("emoji/emoji-sequences.txt", "emoji/emoji-zwj-sequences.txt")
	for name := range strings.FieldsSeq(emojiNames + " RGI_Emoji") {
		wanted := func(value string) bool { return value == name || name == "RGI_Emoji" }
		g.entry([]string{name}, ranges(members(records, wanted))+", sequences: "+packStrings(records, wanted).String(), "")
	}
	g.out.WriteString("}\n")
}
