# Every type of trade on a spot, new and running. The tests put a market and a model before this.
scripts: |
  def note(fixings, trigger, coupon):
      for t in fixings:
          pay(t, coupon)
          if spot(t) >= trigger:
              pay(t, 1)
              return
      pay(fixings[-1], 1 if lowest(0, fixings[-1]) > 80 else spot(fixings[-1]) / 100)

  def callable(fixings):
      for t in fixings:
          pay(t, 0.03 if spot(t) > 95 else 0)
          event(t, "missed coupon", spot(t) <= 95)
          if t < fixings[-1]:
              call(t, 1)
      pay(fixings[-1], 1)

  def late(expiry):
      pay(expiry, max(spot(expiry / 2) - 100, 0))
      pay(expiry / 2, spot(expiry / 2) - 100)
trades:
  - {id: vanilla, type: vanilla, option: call, strike: 100, expiry: 6M, notional: -2}
  - {id: expired, type: vanilla, option: put, strike: 105, expiry: 2026-01-02}
  - {id: long gone, type: vanilla, option: put, strike: 105, expiry: 2025-12-01}
  - {id: today, type: digital, option: call, strike: 99, expiry: 2026-01-05}
  - {id: forward, type: forward, strike: 101, expiry: 3M, payment_date: 2026-04-20}
  - {id: out, type: barrier, option: call, strike: 100, expiry: 6M, barrier_type: up-out, barrier: 115}
  - {id: rebate, type: barrier, option: put, strike: 100, expiry: 5M, barrier_type: down-out, barrier: 90, rebate: 2, notional: 3}
  - {id: in, type: barrier, option: put, strike: 100, expiry: 4M, barrier_type: down-in, barrier: 92, rebate: 1}
  - {id: knocked in, type: barrier, option: put, strike: 100, expiry: 4M, barrier_type: down-in, barrier: 92, barrier_hit: 2025-12-10}
  - {id: knocked out, type: barrier, option: put, strike: 110, expiry: 4M, barrier_type: up-out, barrier: 102, rebate: 2, barrier_hit: 2026-01-02}
  - {id: window, type: barrier, option: call, strike: 100, expiry: 6M, barrier_type: up-out, barrier: 110, rebate: 1, window_start: 2026-01-09, window_end: 2026-04-15}
  - {id: daily, type: barrier, option: call, strike: 100, expiry: 6M, barrier_type: up-out, barrier: 110, rebate: 1, monitoring: 365}
  - {id: listed, type: barrier, option: call, strike: 95, expiry: 6M, barrier_type: up-out, barrier: 101, rebate: 1, monitoring: [2026-01-08, 2026-03-02, 2026-05-04]}
  - {id: at expiry, type: barrier, option: call, strike: 95, expiry: 6M, barrier_type: up-out, barrier: 110, monitoring: [6M]}
  - {id: double, type: double-barrier, option: call, strike: 100, expiry: 3M, barrier_type: out, lower: 90, upper: 112, rebate: 0.5}
  - {id: kiko, type: kiko, option: put, strike: 100, expiry: 6M, lower: 92, upper: 110, knock_in: lower}
  - {id: digital, type: digital, option: call, strike: 100, expiry: 3M, barrier_type: down-out, barrier: 93, payout: foreign}
  - {id: touch, type: one-touch, expiry: 6M, barrier_type: up, barrier: 101.5, pay: hit, notional: 100}
  - {id: touch in kind, type: one-touch, expiry: 4M, barrier_type: up, barrier: 108, pay: hit, payout: foreign}
  - {id: no touch, type: double-no-touch, expiry: 3M, lower: 92, upper: 109}
  - {id: asian, type: asian, option: call, strike: 100, expiry: 6M, fixings: [2025-12-10, 2026-01-02, 2026-01-07, 3M, 6M]}
  - {id: averaged, type: asian, option: call, strike: 90, expiry: 1M, fixings: [2025-12-10, 2026-01-02]}
  - {id: lookback, type: lookback, option: put, expiry: 3M}
  - {id: forward start, type: forward-start, option: call, strike: 100%, start: 1M, expiry: 4M}
  - {id: range, type: range-accrual, lower: 99, upper: 110, expiry: 2M, fixings: weekly}
  - {id: tarf, type: tarf, option: call, strike: 96, target: 12, gearing: 2, fixings: [2025-12-10, 2026-01-02, 2026-01-09, 1M, 2M, 3M], notional: -5}
  - {id: tarf over, type: tarf, option: call, strike: 96, target: 5, fixings: [2025-12-10, 2026-01-02, 1M]}
  - {id: autocall, type: autocallable, strike: 100, trigger: 101%, coupon: 2%, coupon_level: 90%, memory: yes, barrier: 85%, fixings: [2M, 4M, 6M]}
  - {id: accumulator, type: accumulator, option: call, strike: 97, barrier: 101.8, gearing: 2, guaranteed: 2, fixings: weekly, expiry: 2M}
  - {id: knock-in tarf, type: knock-in-tarf, option: call, strike: 99, barrier: 94, target: 10, fixings: monthly, expiry: 6M}
  - {id: count tarf, type: count-tarf, option: put, strike: 101, target_count: 2, fixings: monthly, expiry: 4M}
  - {id: cliquet, type: cliquet, cap: 3%, floor: -1%, fixings: monthly, expiry: 3M}
  - {id: note, type: note, trigger: 101, coupon: 0.01, fixings: [2026-01-08, 3M, 6M]}
  - {id: late, type: late, expiry: 6M}
  - {id: callable, type: callable, fixings: [2026-01-12, 3M, 6M]}
  - {id: american, type: vanilla, option: put, strike: 103, expiry: 2M, exercise: american}
  - {id: bermudan, type: vanilla, option: put, strike: 108, expiry: 6M, exercise: [2026-01-06, 2M, 4M]}
  - {id: prdc, type: prdc, maturity: 2027-01-05, frequency: 4, foreign_coupon: 10%, domestic_coupon: 8%, reference: 100}
  - {id: bond, type: zero-bond, expiry: 1Y}
  - {id: swap, type: swap, option: payer, strike: 3%, start: 3M, maturity: 2027-04-05, frequency: 2}
