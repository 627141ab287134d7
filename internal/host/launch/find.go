package launch

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/simsim-go/simsim/internal/conf/input"
	"github.com/simsim-go/simsim/internal/sim/wire"
)

const (
	// Prefix starts the name of a plugin's executable.
	Prefix = "simsim-plugin-"
	// FolderVariable lists plugin folders, as PATH does.
	FolderVariable = "SIMSIM_PLUGINS"
)

// Program is how to start a plugin.
type Program struct {
	Path string
	Args []string
}

func (p Program) command() *exec.Cmd {
	if runtime.GOOS == "windows" && strings.EqualFold(filepath.Ext(p.Path), ".py") { // Windows reads no #! line
		return exec.Command("python", append([]string{p.Path}, p.Args...)...)
	}
	return exec.Command(p.Path, p.Args...)
}

// Folders lists where plugins are looked for before PATH.
func Folders() []string {
	folders := filepath.SplitList(os.Getenv(FolderVariable))
	if home, err := os.UserHomeDir(); err == nil {
		folders = append(folders, filepath.Join(home, ".simsim", "plugins"))
	}
	return folders
}

// Find resolves a path, or a name: among the built-ins that this executable
// serves, then in the plugin folders, then on PATH. Dir is the config's folder.
func Find(name, dir string, builtins []string) (Program, error) {
	if strings.ContainsAny(name, `/\`) {
		path, err := executable(name)
		if err != nil {
			return Program{}, explainPath(name)
		}
		return Program{Path: path}, nil
	}
	if at := slices.IndexFunc(builtins, func(b string) bool { return strings.EqualFold(b, name) }); at >= 0 {
		self, err := os.Executable()
		return Program{Path: self, Args: []string{wire.BuiltinArgument, builtins[at]}}, err
	}
	for _, folder := range Folders() {
		for _, file := range []string{Prefix + name, name} {
			if path, err := executable(filepath.Join(folder, file)); err == nil && folder != "" {
				return Program{Path: path}, nil
			}
		}
	}
	if path, err := exec.LookPath(Prefix + name); err == nil {
		return Program{Path: path}, nil
	}
	if _, err := executable(filepath.Join(dir, name)); err == nil {
		return Program{}, input.Errorf("no plugin is named %s; for the executable of that name, write ./%s", input.Quote(name), name)
	}
	return Program{}, input.Errorf("no plugin is named %s, and no %s%s is on PATH; %s, or a path such as ./myplugin",
		input.Quote(name), Prefix, name, input.Choices(name, slices.Concat(builtins, Installed())))
}

func executable(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return exec.LookPath(path)
}

func explainPath(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return input.Errorf("there is no file %s; build the plugin first (go build), or correct the path", path)
	case info.IsDir():
		return input.Errorf("%s is a folder; name the plugin's executable", path)
	}
	return input.Errorf("%s is not executable; name the built plugin, or chmod +x a script", path)
}

// Installed lists the names of the plugins in the plugin folders and on PATH.
func Installed() []string {
	var names []string
	folders := Folders()
	for i, folder := range slices.Concat(folders, filepath.SplitList(os.Getenv("PATH"))) {
		entries, _ := os.ReadDir(folder) // a missing folder holds none
		for _, entry := range entries {
			name, prefixed := strings.CutPrefix(entry.Name(), Prefix)
			if !prefixed && i >= len(folders) {
				continue
			}
			if _, err := executable(filepath.Join(folder, entry.Name())); err == nil {
				names = append(names, strings.TrimSuffix(name, ".exe"))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Checksum is the SHA-256 of a file, in hex.
func Checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
