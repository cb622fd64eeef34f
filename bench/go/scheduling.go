// The twins of the workloads that test the scheduler: its use of the cores, its timers and its punctuality.
package main

import (
	"sort"
	"sync"
	"sync/atomic"
	"time"
)

func scrambled(state uint32) uint32 {
	for step := 0; step < 10_000; step++ {
		state = state*1_664_525 + 1_013_904_223
		state ^= state >> 15
	}
	return state
}

func pipeline(items int) int {
	const stages = 4
	var inputs [stages]chan uint32
	for i := range inputs {
		inputs[i] = make(chan uint32)
	}
	var sum uint32
	together(stages+1, func(id int) {
		for i := 1; i <= items; i++ {
			switch id {
			case stages:
				inputs[0] <- uint32(i)
			case stages - 1:
				sum += scrambled(<-inputs[id])
			default:
				inputs[id+1] <- scrambled(<-inputs[id])
			}
		}
	})
	return int(sum)
}

func pool(jobs int) int {
	queue := make(chan int, 16)
	go func() {
		for job := 1; job <= jobs; job++ {
			queue <- job
		}
		close(queue)
	}()
	var sum atomic.Uint32
	together(4, func(int) {
		for job := range queue {
			sum.Add(scrambled(uint32(job)))
		}
	})
	return int(sum.Load())
}

func family(members, turns int) (sum int) {
	const players = 4
	memberOf := func(player int) int { return player % players * (members / players) }
	turn := make([]chan struct{}, members)
	for i := range turn {
		turn[i] = make(chan struct{}, 1)
	}
	turn[0] <- struct{}{}
	together(players, func(id int) {
		me, next := memberOf(id), memberOf(id+1)
		for i := 0; i < turns; i++ {
			<-turn[me]
			sum += me
			turn[next] <- struct{}{}
		}
	})
	return sum
}

func lateness(periods int) (woken int, percentile time.Duration) {
	var stopped atomic.Bool
	add, reply := make(chan int), make(chan int)
	go func() {
		for total := range add {
			reply <- total + 1
		}
	}()
	go func() {
		for total := 0; !stopped.Load(); total = <-reply {
			add <- total
		}
	}()
	late := make([]time.Duration, periods)
	next := time.Now()
	for i := range late {
		next = next.Add(time.Millisecond)
		time.Sleep(time.Until(next))
		if late[i] = time.Since(next); late[i] >= 0 {
			woken++
		}
	}
	stopped.Store(true)
	sort.Slice(late, func(i, j int) bool { return late[i] < late[j] })
	return woken, late[periods-periods/100-1]
}

func timers(tasks, rounds int) (int, time.Duration) {
	var lock sync.Mutex
	var firstOpened, lastOpened time.Time
	gate, arrived := make(chan struct{}), 0
	// The channel that it returns is closed once all the tasks have arrived.
	arrive := func() chan struct{} {
		lock.Lock()
		defer lock.Unlock()
		opened := gate
		if arrived++; arrived == tasks {
			if lastOpened = time.Now(); firstOpened.IsZero() {
				firstOpened = lastOpened
			}
			close(gate)
			gate, arrived = make(chan struct{}), 0
		}
		return opened
	}
	never := make(chan struct{})
	var total atomic.Int64
	together(tasks, func(id int) {
		scatter := time.Duration((id+1)%997*389%997 + 1)
		short, long := scatter*time.Microsecond, time.Hour+scatter*time.Second
		var set int64
		timer := time.NewTimer(long)
		timer.Stop()
		<-arrive()
		for round := 0; round < rounds; round++ {
			timer.Reset(short)
			select {
			case <-never:
			case <-timer.C:
				set++
			}
			time.Sleep(short)
			set++
			timer.Reset(long)
			select {
			case <-arrive():
				timer.Stop()
				set++
			case <-timer.C:
			}
		}
		total.Add(set)
	})
	return int(total.Load()), lastOpened.Sub(firstOpened) / time.Duration(total.Load())
}
