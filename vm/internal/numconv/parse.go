package numconv

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/headroom/headroom/vm/internal/chars"
)

const (
	infinity = "Infinity"

	// No point halfway between two doubles has more significant digits than
	// this, so of the rest it only matters whether any is not zero.
	decisiveDigits = 768

	// An integer of this many digits, and ten to this power, are exact doubles.
	exactDigits, exactPower = 15, 22

	// hugeExponent is out of range in base 2 or 10, whatever digits go with it.
	hugeExponent = 2000
)

// StringToNumber is Number(s): NaN unless all of s, white space aside, is a number.
func StringToNumber[S chars.Text](s S, poll chars.Poll) float64 {
	if s = chars.TrimEnd(chars.TrimStart(s, poll), poll); len(s) == 0 {
		return 0
	}
	var f float64
	var size int
	if radix := prefixRadix(s); radix != 0 {
		s = s[len("0x"):]
		f, size = scanInteger(s, radix, poll)
	} else {
		f, size = scanSigned(s, poll)
	}
	if size < len(s) {
		return math.NaN()
	}
	return f
}

// ParseFloat is parseFloat(s).
func ParseFloat[S chars.Text](s S, poll chars.Poll) float64 {
	f, _ := scanSigned(chars.TrimStart(s, poll), poll)
	return f
}

// ParseInt is parseInt(s, radix), in which a radix of 0 stands for undefined.
func ParseInt[S chars.Text](s S, radix int32, poll chars.Poll) float64 {
	s = chars.TrimStart(s, poll)
	sign, size := scanSign(s)
	switch s = s[size:]; {
	case (radix == 0 || radix == 16) && prefixRadix(s) == 16:
		s, radix = s[len("0x"):], 16
	case radix == 0:
		radix = 10
	case radix < 2 || radix > maxRadix:
		return math.NaN()
	}
	f, _ := scanInteger(s, uint32(radix), poll)
	return sign * f
}

// IntegerLiteral reads StringIntegerLiteral, the syntax that BigInt(s) takes. The digits have no leading zero.
func IntegerLiteral[S chars.Text](s S, poll chars.Poll) (digits S, radix int, negative, ok bool) {
	s = chars.TrimEnd(chars.TrimStart(s, poll), poll)
	base := prefixRadix(s)
	sign, start := scanSign(s)
	if base != 0 {
		start = len("0x")
	} else {
		base = 10
	}
	if digits = s[start:]; len(digits) == 0 && start > 0 || countDigits(digits, base, poll) < len(digits) {
		return digits, 0, false, false
	}
	return trimZeros(digits, poll), int(base), sign < 0, true
}

// Canonical is CanonicalNumericIndexString: it returns the number that s spells,
// and whether s is "-0" or just how that number is written.
func Canonical[S chars.Text](s S) (f float64, ok bool) {
	if len(s) == 0 || len(s) > MaxLen || !isDigit(s[0]) && s[0] != '-' && s[0] != 'I' && s[0] != 'N' {
		return 0, false
	}
	f, _ = scanSigned(s, nil)
	var buffer [MaxLen]byte
	return f, string(s) == "-0" || string(Append(buffer[:0], f)) == string(s)
}

func isDigit(c byte) bool { return c-'0' < 10 }

// digitValue returns maxRadix for what is not a digit.
func digitValue(c byte) uint32 {
	if isDigit(c) {
		return uint32(c - '0')
	}
	return min(uint32(c|0x20-'a')+10, maxRadix)
}

func prefixRadix[S chars.Text](s S) uint32 {
	if len(s) >= 2 && s[0] == '0' {
		switch s[1] | 0x20 {
		case 'b':
			return 2
		case 'o':
			return 8
		case 'x':
			return 16
		}
	}
	return 0
}

// The scan functions read the longest number that starts s, and return it with
// its size. If there is none, those that return a float64 give NaN and 0.

func scanSign[S chars.Text](s S) (sign float64, size int) {
	switch {
	case len(s) > 0 && s[0] == '-':
		return -1, 1
	case len(s) > 0 && s[0] == '+':
		return 1, 1
	}
	return 1, 0
}

func scanSigned[S chars.Text](s S, poll chars.Poll) (f float64, size int) {
	sign, start := scanSign(s)
	if s = s[start:]; len(s) >= len(infinity) && string(s[:len(infinity)]) == infinity {
		return math.Inf(int(sign)), start + len(infinity)
	}
	if f, size = scanDecimal(s, poll); size == 0 {
		return f, 0
	}
	return sign * f, start + size
}

func scanDecimal[S chars.Text](s S, poll chars.Poll) (f float64, size int) {
	var buffer [32]byte
	digits := buffer[:0]
	var exponent int64 // the number is digits × 10^exponent
	var seenPoint, seenDigit, inexact bool
	for ; size < len(s); size++ {
		poll.At(size)
		c := s[size]
		if c == '.' && !seenPoint {
			seenPoint = true
			continue
		}
		if !isDigit(c) {
			break
		}
		if seenDigit = true; seenPoint {
			exponent--
		}
		if len(digits) == decisiveDigits {
			inexact = inexact || c != '0'
			exponent++
		} else if len(digits) > 0 || c != '0' {
			digits = append(digits, c)
		}
	}
	if !seenDigit {
		return math.NaN(), 0
	}
	if inexact {
		digits = append(digits, '1')
		exponent--
	}
	written, exponentSize := scanExponent(s[size:], poll)
	return decimalValue(digits, int(min(max(exponent+written, -hugeExponent), hugeExponent))), size + exponentSize
}

func scanExponent[S chars.Text](s S, poll chars.Poll) (exponent int64, size int) {
	const longerThanAnyText = 1 << 50
	if len(s) == 0 || s[0]|0x20 != 'e' {
		return 0, 0
	}
	sign, signSize := scanSign(s[1:])
	for i := 1 + signSize; i < len(s) && isDigit(s[i]); i++ {
		poll.At(i)
		exponent, size = min(exponent*10+int64(s[i]-'0'), longerThanAnyText), i+1
	}
	return int64(sign) * exponent, size
}

// decimalValue returns digits × 10^exponent, correctly rounded.
func decimalValue(digits []byte, exponent int) float64 {
	if len(digits) == 0 {
		return 0
	}
	if len(digits) <= exactDigits && -exactPower <= exponent && exponent <= exactPower {
		var n int64
		for _, c := range digits {
			n = n*10 + int64(c-'0')
		}
		if exponent < 0 {
			return float64(n) / math.Pow10(-exponent)
		}
		return float64(n) * math.Pow10(exponent)
	}
	// The only error is overflow, and it comes with the infinity that is wanted.
	f, _ := strconv.ParseFloat(string(strconv.AppendInt(append(digits, 'e'), int64(exponent), 10)), 64)
	return f
}

func countDigits[S chars.Text](s S, radix uint32, poll chars.Poll) (size int) {
	for size < len(s) && digitValue(s[size]) < radix {
		poll.At(size)
		size++
	}
	return size
}

func scanInteger[S chars.Text](s S, radix uint32, poll chars.Poll) (f float64, size int) {
	switch size = countDigits(s, radix, poll); {
	case size == 0:
		return math.NaN(), 0
	case radix == 10:
		return scanDecimal(s[:size], poll)
	}
	return integerValue(trimZeros(s[:size], poll), uint64(radix)), size
}

func trimZeros[S chars.Text](digits S, poll chars.Poll) S {
	for len(digits) > 0 && digits[0] == '0' {
		poll.At(len(digits))
		digits = digits[1:]
	}
	return digits
}

// integerValue is correctly rounded in any radix, though the language asks that only of some.
func integerValue[S chars.Text](digits S, radix uint64) float64 {
	if len(digits) > hugeExponent {
		return math.Inf(1)
	}
	var n uint64
	for i := range len(digits) {
		carry, shifted := bits.Mul64(n, radix)
		if n = shifted + uint64(digitValue(digits[i])); carry != 0 || n < shifted {
			exact, _ := new(big.Int).SetString(string(digits), int(radix))
			f, _ := exact.Float64()
			return f
		}
	}
	return float64(n)
}
