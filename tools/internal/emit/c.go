package emit

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

const cIdentifier = `^[A-Za-z][A-Za-z0-9_]*$`

// cTaken has the keywords of C and C++, what stddef.h declares, and what compilers predefine.
var cTaken = strings.Fields(`
	alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
	char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
	constinit continue decltype default delete do double dynamic_cast else enum explicit export extern
	false float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr
	operator or or_eq private protected public register reinterpret_cast requires restrict return short
	signed sizeof static static_assert static_cast struct switch template this thread_local throw true
	try typedef typeid typename typeof typeof_unqual union unsigned using virtual void volatile wchar_t
	while xor xor_eq
	NULL max_align_t nullptr_t offsetof ptrdiff_t size_t i386 linux main std unix`)

// CName returns the name of the array for data from a file, given with no folder or extension.
func CName(stem string) string { return strings.Join(words(stem), "_") }

// CheckCName returns an error unless both C and C++ let an array have a name.
func CheckCName(name string) error {
	if !regexp.MustCompile(cIdentifier).MatchString(name) {
		return fmt.Errorf("%q is no name for a C array: want a letter, then letters, digits and underscores", name)
	}
	if slices.Contains(cTaken, name) {
		return fmt.Errorf("%q is reserved in C or C++", name)
	}
	return nil
}

// The declarations give the definitions external linkage in C++ too.
const cStart = `/* %[1]s */

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
extern const unsigned char %[2]s[%[3]d];
extern const size_t %[2]s_size;
#ifdef __cplusplus
}
#endif

const size_t %[2]s_size = %[3]d;

#if defined(__GNUC__)
__attribute__((aligned(8)))
#elif defined(_MSC_VER)
__declspec(align(8))
#elif defined(__cplusplus)
alignas(8)
#else
_Alignas(8)
#endif
const unsigned char %[2]s[%[3]d] = {
`

// WriteC writes image as a constant, aligned array, with its length as name_size.
func WriteC(w io.Writer, image []byte, name string) error {
	if err := CheckCName(name); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, cStart, generated, name, len(image))
	for row := range slices.Chunk(image, 16) {
		line := append(out.AvailableBuffer(), ' ')
		for _, b := range row {
			line = append(appendHex(append(line, " 0x"...), b), ',')
		}
		_, _ = out.Write(append(line, '\n'))
	}
	fmt.Fprint(out, "};\n")
	return out.Flush()
}
