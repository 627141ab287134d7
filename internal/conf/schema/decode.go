package schema

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/conf/tree"
	"github.com/simsim-go/simsim/internal/conf/units"
)

// Read resolves n against s, which must describe T, and returns it as a T.
func Read[T any](s *Schema, n *tree.Node, path string, parent tree.Pos) (T, error) {
	var result T
	resolved, err := s.Resolve(n, path, parent)
	if err == nil {
		err = s.decode(resolved, reflect.ValueOf(&result).Elem(), path)
	}
	return result, err
}

func (s *Schema) decode(n *tree.Node, target reflect.Value, path string) error {
	if n == nil {
		return nil
	}
	if s.Type == Raw {
		target.Set(reflect.ValueOf(n))
		return nil
	}
	if target.Kind() == reflect.Pointer {
		target.Set(reflect.New(target.Type().Elem()))
		target = target.Elem()
	}
	switch s.Type {
	case Object:
		for i, source := range keyedFields(target.Type()) {
			field := s.Fields[i]
			if err := field.decode(n.Field(field.Key), target.FieldByIndex(source.Index), input.Join(path, field.Key)); err != nil {
				return err
			}
		}
	case List:
		target.Set(reflect.MakeSlice(target.Type(), len(n.Items), len(n.Items)))
		for i, item := range n.Items {
			if err := s.Item.decode(item, target.Index(i), path+"["+strconv.Itoa(i)+"]"); err != nil {
				return err
			}
		}
	default:
		if err := s.decodeScalar(n.Text, target); input.Is(err) {
			return input.Under(path, err)
		} else if err != nil {
			return n.Pos.Errorf(path, "%v", err)
		}
	}
	return nil
}

func (s *Schema) decodeScalar(text string, target reflect.Value) error {
	if custom, ok := reflect.TypeAssert[encoding.TextUnmarshaler](target.Addr()); ok {
		if err := custom.UnmarshalText([]byte(text)); err != nil {
			return err
		}
		return s.checkDraws(text, custom)
	}
	var err error
	switch {
	case target.CanInt():
		var value int64
		value, err = strconv.ParseInt(text, 10, target.Type().Bits())
		target.SetInt(value)
	case target.CanUint():
		var value uint64
		value, err = strconv.ParseUint(text, 10, target.Type().Bits())
		target.SetUint(value)
	case target.CanFloat():
		var value float64
		value, err = strconv.ParseFloat(text, target.Type().Bits())
		target.SetFloat(value)
	case target.Kind() == reflect.Bool:
		target.SetBool(text == "true")
	default:
		target.SetString(text)
	}
	if errors.Is(err, strconv.ErrRange) {
		return fmt.Errorf("%s is too large", text)
	}
	return err
}

// checkDraws holds a distribution to its field's bounds: min and max bound its
// range, above and below its mean.
func (s *Schema) checkDraws(text string, value encoding.TextUnmarshaler) error {
	d, ok := value.(interface {
		Mean() float64
		Range() (low, high float64)
	})
	if !ok {
		return nil
	}
	low, high := d.Range()
	if (s.Min != nil && low < *s.Min) || (s.Max != nil && high > *s.Max) || !s.Admits(d.Mean()) {
		return fmt.Errorf("must be %s, but %s ranges from %s to %s", s.Allowed(), input.Quote(text), units.Format(low), units.Format(high))
	}
	return nil
}
