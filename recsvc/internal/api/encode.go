package api

import (
	"encoding/json"
	"strconv"

	"github.com/recsvc/recsvc/recsvc/internal/lists"
)

// appendAnswer writes an answer as encoding/json would, in a fraction of its time.
func appendAnswer(b []byte, a lists.Answer) []byte {
	return append(appendAnswerFields(append(b, '{'), &a), "}\n"...)
}

// appendPage is to a page what appendAnswer is to an answer.
func appendPage(b []byte, page lists.Page) []byte {
	b = append(b, `{"rows":[`...)
	for i := range page.Rows {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendString(append(b, `{"kind":`...), page.Rows[i].Kind)
		b = append(appendAnswerFields(append(b, ','), &page.Rows[i].Answer), '}')
	}
	return append(appendIgnored(append(b, ']'), page.Ignored), "}\n"...)
}

func appendAnswerFields(b []byte, a *lists.Answer) []byte {
	b = appendString(append(b, `"user_id":`...), a.UserID)
	b = appendString(append(b, `,"site":`...), a.Site)
	b = appendString(append(b, `,"plan":`...), a.Plan)
	b = appendString(append(b, `,"list_id":`...), a.ListID)
	b = appendString(append(b, `,"arm":`...), string(a.Arm))
	b = appendNumber(append(b, `,"distortion":`...), a.Distortion)
	b = strconv.AppendBool(append(b, `,"personalized":`...), a.Personalized)
	b = append(b, `,"items":[`...)
	for i, item := range a.Items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendString(append(b, `{"title_id":`...), item.TitleID)
		b = appendString(append(b, `,"title":`...), item.Title)
		b = appendStrings(append(b, `,"genres":`...), item.Genres)
		b = strconv.AppendInt(append(b, `,"resolution":"`...), int64(item.Resolution), 10)
		b = appendNumber(append(b, `p","score":`...), item.Score)
		b = strconv.AppendBool(append(b, `,"cached":`...), item.Cached)
		b = appendPlacing(b, item.Placing)
		if item.ResumeSeconds != nil {
			b = strconv.AppendInt(append(b, `,"resume_seconds":`...), int64(*item.ResumeSeconds), 10)
		}
		if item.Site != "" {
			b = appendString(append(b, `,"site":`...), item.Site)
		}
		if item.URL != "" {
			b = appendString(append(b, `,"url":`...), item.URL)
		}
		b = append(b, '}')
	}
	b = append(b, ']')
	if len(a.Unknown) > 0 {
		b = appendStrings(append(b, `,"unknown_title_ids":`...), a.Unknown)
	}
	return appendIgnored(b, a.Ignored)
}

func appendIgnored(b []byte, names []string) []byte {
	if len(names) == 0 {
		return b
	}
	return appendStrings(append(b, `,"ignored_parameters":`...), names)
}

func appendPlacing(b []byte, p lists.Placing) []byte {
	if p.Series != "" {
		b = appendString(append(b, `,"series":`...), p.Series)
	}
	if p.Season != 0 {
		b = strconv.AppendInt(append(b, `,"season":`...), int64(p.Season), 10)
	}
	if p.Episode != 0 {
		b = strconv.AppendInt(append(b, `,"episode":`...), int64(p.Episode), 10)
	}
	return b
}

func appendNumber(b []byte, x float64) []byte {
	format := byte('f')
	if x >= 1e21 || x < 1e-6 && x != 0 {
		format = 'e'
	}
	return strconv.AppendFloat(b, x, format, -1, 64)
}

func appendStrings(b []byte, list []string) []byte {
	b = append(b, '[')
	for i, s := range list {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendString(b, s)
	}
	return append(b, ']')
}

// appendString leaves all but plain ASCII to encoding/json.
func appendString(b []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			quoted, _ := json.Marshal(s) // A string always encodes.
			return append(b, quoted...)
		}
	}
	return append(append(append(b, '"'), s...), '"')
}
