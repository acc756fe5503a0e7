package account

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sallyport-sso/sallyport/internal/refusal"
)

// mistakes gathers everything that is wrong with a record, so that it can be mended in one go.
type mistakes []string

func (m *mistakes) addf(format string, args ...any) { *m = append(*m, fmt.Sprintf(format, args...)) }

// parsed replaces a field that has a value with its stored spelling.
func (m *mistakes) parsed(field *string, parse func(string) (string, error)) {
	if *field = trim(*field); *field == "" {
		return
	}
	value, err := parse(*field)
	if err != nil {
		m.addf("%s", err)
		return
	}
	*field = value
}

// text trims a field and checks that it is one line of at most maxChars.
func (m *mistakes) text(name string, field *string, maxChars int) {
	*field = strings.TrimSpace(*field)
	switch {
	case !utf8.ValidString(*field) || strings.ContainsFunc(*field, unicode.IsControl):
		m.addf("%s holds a control character or is not UTF-8", name)
	case utf8.RuneCountInString(*field) > maxChars:
		m.addf("%s has more than %d characters", name, maxChars)
	}
}

// words sorts a list of names, drops repeats, and checks that none holds a character that would part it in a claim.
func (m *mistakes) words(name string, list *[]string, separators string) {
	const maxWords, maxChars = 64, 64
	*list = slices.Clone(*list)
	for i := range *list {
		word := &(*list)[i]
		m.text("an entry of "+name, word, maxChars)
		if *word == "" || strings.ContainsAny(*word, separators) {
			m.addf("an entry of %s is empty or holds one of %q", name, separators)
		}
	}
	if *list = sortedSet(*list); len(*list) > maxWords {
		m.addf("%s has more than %d entries", name, maxWords)
	}
}

func (m mistakes) err() error {
	if len(m) == 0 {
		return nil
	}
	return refusal.New(refusal.InvalidArgument, strings.Join(slices.Compact(m), "; "))
}

func sortedSet[T cmp.Ordered](list []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(list)))
}
