//go:build cuda && linux && cgo

package gpu

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/lockstep-mc/lockstep/internal/base/crew"
	"github.com/lockstep-mc/lockstep/internal/engine/program"
	"github.com/lockstep-mc/lockstep/kernels"
)

// device is one card. A CUDA context is current on one thread, so all calls go through tasks to a goroutine
// that has a thread to itself. Only that goroutine touches the fields below tasks.
type device struct {
	name            string
	multiprocessors int
	launchSteps     int // the most steps in a launch
	tasks           chan func()

	handle    cu.Device
	module    cu.Module
	functions map[string]cu.Function
	undo      []func() error // what setUp has taken, in order
	memory    cu.DevicePtr   // one buffer, kept from call to call
	size      int64
}

func openDevice(index int) (*device, error) {
	d := &device{name: fmt.Sprint("device ", index), tasks: make(chan func()), functions: map[string]cu.Function{}}
	go func() {
		runtime.LockOSThread() // and never unlocked, so that the thread ends with its context
		for task := range d.tasks {
			task()
		}
	}()
	if err := d.do(func() error { return d.setUp(index) }); err != nil {
		_ = d.close() // the first error says more
		return nil, err
	}
	return d, nil
}

func (d *device) do(task func() error) error {
	result := make(chan error)
	d.tasks <- func() { result <- crew.Guard(task) }
	return d.withName(<-result)
}

func (d *device) withName(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", d.name, err)
}

func (d *device) setUp(index int) (err error) {
	d.handle, err = cu.GetDevice(index)
	if err != nil {
		return failed("opening it", err)
	}
	model, nameErr := d.handle.Name()
	major, majorErr := d.handle.Attribute(cu.ComputeCapabilityMajor)
	minor, minorErr := d.handle.Attribute(cu.ComputeCapabilityMinor)
	d.multiprocessors, err = d.handle.Attribute(cu.MultiprocessorCount)
	if err := cmp.Or(nameErr, majorErr, minorErr, err); err != nil {
		return failed("reading its properties", err)
	}
	d.name = fmt.Sprintf("device %d (%s, sm_%d%d)", index, model, major, minor)
	if 10*major+minor < oldestCapability {
		return fmt.Errorf("it is older than sm_%d", oldestCapability)
	}

	context, err := d.handle.RetainPrimaryCtx()
	if err != nil {
		return failed("making a context", err)
	}
	d.undo = append(d.undo, d.handle.ReleasePrimaryCtx)
	if err := cu.SetCurrentContext(context); err != nil {
		return failed("making a context", err)
	}
	return d.loadKernels()
}

func (d *device) loadKernels() (err error) {
	log := &cu.JITErrorLogBuffer{Buffer: make([]byte, 4096)}
	var pinner runtime.Pinner // cu hands the driver the buffer's address as a number
	pinner.Pin(&log.Buffer[0])
	defer pinner.Unpin()
	d.module, err = cu.LoadDataEx(kernels.PTX(), log)
	if err != nil {
		text, _, _ := bytes.Cut(log.Buffer, []byte{0})
		return failed(strings.Join(append([]string{"loading the kernels"}, strings.Fields(string(text))...), " "), err)
	}
	d.undo = append(d.undo, d.module.Unload, d.free)
	return nil
}

func (d *device) close() error {
	defer close(d.tasks)
	return d.do(func() (err error) {
		for i := len(d.undo) - 1; i >= 0; i-- {
			err = cmp.Or(err, failed("closing it", d.undo[i]()))
		}
		return err
	})
}

func (d *device) free() error {
	if d.size == 0 {
		return nil
	}
	d.size = 0
	return cu.MemFree(d.memory)
}

// reserve makes the buffer hold a fixed part and as many chunks as it can, up to those wanted, and returns how many.
func (d *device) reserve(fixed, perChunk, wanted int64) (chunks int64, err error) {
	if fixed+wanted*perChunk <= d.size {
		return wanted, nil
	}
	if err := d.free(); err != nil {
		return 0, failed("freeing memory", err)
	}
	available, _, err := cu.MemInfo()
	if err != nil {
		return 0, failed("reading the free memory", err)
	}
	// A tenth is left for the driver. Another program may take the rest before we do, hence the retries.
	available -= available / 10
	for chunks = min(wanted, (available-fixed)/perChunk); chunks > 0; chunks /= 2 {
		size := min(2*fixed+chunks*perChunk, available) // with room for a longer program next time
		d.memory, err = cu.MemAlloc(size)
		if err == nil {
			d.size = size
			return chunks, nil
		}
		if !errors.Is(err, cu.OutOfMemory) {
			return 0, failed("allocating memory", err)
		}
	}
	return 0, fmt.Errorf("out of memory: %d bytes are needed", fixed+perChunk)
}

// launch runs an entry of the PTX on a block for each chunk, and waits for it.
func (d *device) launch(entry string, chunks int64, arguments ...uint64) error {
	function, found := d.functions[entry]
	if !found {
		var err error
		function, err = d.module.Function(entry)
		if err != nil {
			return failed("finding "+entry, err)
		}
		d.functions[entry] = function
	}
	pointers := make([]unsafe.Pointer, len(arguments))
	for i := range arguments {
		pointers[i] = unsafe.Pointer(&arguments[i])
	}
	if err := function.Launch(int(chunks), 1, 1, program.Chunk, 1, 1, 0, cu.NoStream, pointers); err != nil {
		return failed("launching "+entry, err)
	}
	return failed("running "+entry, cu.Synchronize())
}

// address is that of a word of the buffer.
func (d *device) address(word int) uint64 { return uint64(d.memory) + 8*uint64(word) }

func (d *device) upload(words []float64) error {
	return failed("copying to it", cu.MemcpyHtoD(d.memory, unsafe.Pointer(&words[0]), 8*int64(len(words))))
}

// download fills a slice of pointer-free values from a word of the buffer.
func download[T any](d *device, to []T, word int) error {
	size := int64(len(to)) * int64(unsafe.Sizeof(to[0]))
	return failed("copying from it", cu.MemcpyDtoH(unsafe.Pointer(&to[0]), cu.DevicePtr(d.address(word)), size))
}
