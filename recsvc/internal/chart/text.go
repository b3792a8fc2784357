package chart

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

var ink, faintInk, gridInk = color.Gray{Y: 0x22}, color.Gray{Y: 0x5c}, color.Gray{Y: 0xe2}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// A pen writes plain text of one size and colour.
type pen struct{ text.Style }

func newPen(size vg.Length, ink color.Color) pen {
	return pen{text.Style{Color: ink, Font: sans(size), Handler: plot.DefaultTextHandler}}
}

// lift is how far centred text must be raised for its small letters to look centred.
func (p pen) lift() vg.Length { return p.Font.Size / 10 }

// fit returns s as one line, cut short with an ellipsis if it is wider than limit.
func (p pen) fit(s string, limit vg.Length) string {
	s = strings.Join(words(s), " ")
	if p.Width(s) <= limit {
		return s
	}
	kept := ""
	for end := range s {
		if p.Width(s[:end]+"…") > limit {
			break
		}
		kept = s[:end]
	}
	return kept + "…"
}

// wrap breaks s between words into at most maxLines lines that fit the limit.
func (p pen) wrap(s string, limit vg.Length, maxLines int) (lines []string) {
	for rest := words(s); len(rest) > 0; {
		n := 1
		for n < len(rest) && (len(lines) == maxLines-1 || p.Width(strings.Join(rest[:n+1], " ")) <= limit) {
			n++
		}
		lines, rest = append(lines, p.fit(strings.Join(rest[:n], " "), limit)), rest[n:]
	}
	return lines
}

// words splits s at spaces and at the characters that XML cannot hold.
func words(s string) []string {
	return strings.FieldsFunc(strings.ToValidUTF8(s, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF
	})
}
