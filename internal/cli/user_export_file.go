package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"
)

// writePrivately makes a file that only its owner can read, and that replaces an older one only once it is whole.
func writePrivately(path string, write func(io.Writer) error) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return errors.New("it is a folder, a link or a device; name a plain file, or leave out --output")
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
