// How long each wait of a shutdown may take: its own timeout, and its part of the deadline for the whole.
import { latch, settlesWithin, type Latch } from '../common/wait.js'

/** No event says that a socket has fallen idle, so a shutdown looks at what is left this often. */
export const POLL_MS = 10

/** The limit for a whole shutdown. Each caller that joins the shutdown may add one, and the earliest counts. */
export class Deadline {
  private readonly limits: { readonly began: number; readonly ms: number }[] = []
  private change: Latch | undefined

  add(ms: number | undefined): void {
    if (ms === undefined) return
    this.limits.push({ began: performance.now(), ms })
    this.change?.open()
    this.change = undefined
  }

  /** The moment at which that share of the time is used up. */
  momentOf(share: number): number {
    return Math.min(...this.limits.map(({ began, ms }) => began + ms * share))
  }

  untilChanged(): Promise<void> {
    return (this.change ??= latch()).done
  }
}

/** The limit for one wait, which begins now. */
export class TimeLimit {
  private began = performance.now()
  private readonly timeout: number
  private readonly deadline: Deadline
  private readonly share: number

  /** The wait also ends when that share of the deadline is used up. */
  constructor(timeout: number, deadline = new Deadline(), share = 1) {
    this.timeout = timeout
    this.deadline = deadline
    this.share = share
  }

  /** Its length in milliseconds. */
  get ms(): number {
    const untilDeadline = Math.floor(this.deadline.momentOf(this.share) - this.began)
    return Math.max(0, Math.min(this.timeout, untilDeadline))
  }

  get elapsed(): number {
    return performance.now() - this.began
  }

  /** Whether the deadline has made it shorter than its timeout. */
  get isShortened(): boolean {
    return this.ms < this.timeout
  }

  /** Counts the timeout from now. */
  restart(): void {
    this.began = performance.now()
  }

  /** Whether the promise settles in time. */
  async allows(wait: Promise<unknown>): Promise<boolean> {
    let hasSettled = false
    const settled = settlesWithin(wait).then(() => (hasSettled = true))
    do await settlesWithin(Promise.race([settled, this.deadline.untilChanged()]), this.left)
    while (!hasSettled && this.left > 0)
    return hasSettled
  }

  /** Whether `isDone` comes true in time. */
  async poll(isDone: () => boolean): Promise<boolean> {
    let isInTime = false
    await pollUntil(() => (isInTime = isDone()) || this.left === 0)
    return isInTime
  }

  private get left(): number {
    return Math.max(0, Math.ceil(this.ms - this.elapsed))
  }
}

export async function pollUntil(isDone: () => boolean): Promise<void> {
  while (!isDone()) await new Promise((resolve) => setTimeout(resolve, POLL_MS))
}
