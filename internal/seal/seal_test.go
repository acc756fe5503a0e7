package seal_test

import (
	"errors"
	"testing"

	"github.com/sallyport-sso/sallyport/internal/seal"
)

func TestASealedValueOpensOnlyWithItsKeyAndInItsPlace(t *testing.T) {
	text := seal.Generate()
	key, _ := seal.Parse(text)
	same, _ := seal.Parse("\ufeff" + text + "\r\n")
	other, _ := seal.Parse(seal.Generate())
	sealed := key.Seal("key 1", []byte("secret"))

	if value, err := same.Open("key 1", sealed); err != nil || string(value) != "secret" {
		t.Fatalf("got %q, %v", value, err)
	}
	_, wrongKey := other.Open("key 1", sealed)
	_, wrongPlace := key.Open("key 2", sealed)
	if !errors.Is(wrongKey, seal.ErrWrongKey) || !errors.Is(wrongPlace, seal.ErrWrongKey) {
		t.Fatalf("got %v and %v", wrongKey, wrongPlace)
	}
	if key.Derive("a", "b") != same.Derive("a", "b") || key.Derive("a", "b") == other.Derive("a", "b") || key.Derive("a", "bc") == key.Derive("ab", "c") {
		t.Fatal("a derived secret must depend on exactly the key, the purpose and the subject")
	}
}

func TestAMasterKeyOfTheWrongSizeIsRefused(t *testing.T) {
	for _, text := range []string{"", "c2hvcnQ=", "not base64!"} {
		if _, err := seal.Parse(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}
