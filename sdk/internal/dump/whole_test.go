package dump

import "testing"

func TestWholeRefusesWhatHasNoEnd(t *testing.T) {
	if got, err := Whole(endless{}, nil); err == nil {
		t.Errorf("got %d bytes", len(got))
	}
	var pointer loop
	pointer = &pointer
	for _, value := range []any{pointer, 1, []int{1}, map[string]int{}, base{}} {
		if got, err := Whole(value, []string{"7"}); err != nil || (string(got) != "null" && string(got) != `"…"`) {
			t.Errorf("a part that %T lacks is %s, %v", value, got, err)
		}
	}
}
