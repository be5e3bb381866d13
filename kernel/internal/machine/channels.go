package machine

import (
	"reflect"

	"github.com/goplus/ixgo"
)

// A blocked channel operation must end at an interrupt. If it were only left behind, it would
// take a value meant for a later cell.

func sendHook(c hookCall) {
	channel := reflect.ValueOf(argument[any](c, 0))
	value := valueFor(argument[any](c, 1), channel.Type().Elem())
	if !channel.TrySend(value) {
		block(reflect.SelectCase{Dir: reflect.SelectSend, Chan: channel, Send: value})
	}
}

func receiveHook(c hookCall) {
	channel := reflect.ValueOf(argument[any](c, 0))
	value, ok := channel.TryRecv()
	if !value.IsValid() {
		value, ok = block(reflect.SelectCase{Dir: reflect.SelectRecv, Chan: channel})
	}
	if argument[bool](c, 1) {
		c.SetResult(ixgo.Tuple{value.Interface(), ok})
	} else {
		c.SetResult(value.Interface())
	}
}

func block(operation reflect.SelectCase) (received reflect.Value, ok bool) {
	stop := reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(stopSignal())}
	chosen, received, ok := reflect.Select([]reflect.SelectCase{operation, stop})
	if chosen == 1 {
		self().unwind()
	}
	return received, ok
}

// stopSignal is closed when this goroutine's cell is stopped.
func stopSignal() chan struct{} {
	if t := self(); t != nil {
		return t.run.stop
	}
	return nil
}

func stopSignalHook(c hookCall) { c.SetResult(stopSignal()) }

// selectedHook takes a select's result and the number of the case that was added for the stop signal.
func selectedHook(c hookCall) {
	if argument[ixgo.Tuple](c, 0)[0] == int(argument[int64](c, 1)) {
		self().unwind()
	}
}
