package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/simsim-go/simsim/configs"
	"github.com/simsim-go/simsim/internal/conf/input"
)

// locateConfig lets the bare name of an example stand for its file, unless a file has
// that name. A missing path that ends like an example's is only pointed at it, since
// it may mean a changed copy somewhere else.
func locateConfig(path string, logger hclog.Logger) (string, error) {
	info, err := os.Stat(path)
	isMissing := errors.Is(err, fs.ErrNotExist)
	if (isMissing || (err == nil && info.IsDir())) && slices.Contains(exampleNames(), path) {
		logger.Info("using the built-in example; simsim examples " + path + " prints it")
		folder, err := cachedExamples()
		return filepath.Join(folder, path+".yaml"), err
	}
	name := strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(filepath.Clean(path)), "configs/"), ".yaml")
	if isMissing && slices.Contains(exampleNames(), name) {
		return "", input.AtLine(path, 0, "cannot read it, since there is no such file. For the built-in example, give just %s, "+
			"or write all examples with: simsim examples --out configs", name)
	}
	return path, nil
}

// cachedExamples returns a folder that holds the examples and lasts, since a sweep
// remembers the files that its config names.
func cachedExamples() (string, error) {
	cache, err := os.UserCacheDir()
	parent := filepath.Join(cache, "simsim")
	if err != nil || os.MkdirAll(parent, 0o700) != nil {
		parent, err = os.MkdirTemp("", "simsim")
		if err != nil {
			return "", err
		}
	}
	folder := filepath.Join(parent, "examples-"+configs.Digest())
	if _, err := os.Stat(folder); err == nil {
		return folder, configs.Write(folder) // which restores what is missing
	}
	draft, err := os.MkdirTemp(parent, "draft")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(draft)
	if err := configs.Write(draft); err != nil {
		return "", err
	}
	_ = os.Rename(draft, folder) // fails where another simsim has been quicker
	return folder, nil
}
