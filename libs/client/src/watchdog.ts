/** Tells when the services have stayed silent for too long. */

const CHECK_MS = 250;

/** It counts its own checks and not the time, so a stall of this process is not taken for silence. */
export class Watchdog {
  private silentMs = 0;
  private readonly timer: NodeJS.Timeout;

  constructor(timeoutMs: number, isWaiting: () => boolean, expire: () => void) {
    const checkMs = Math.min(CHECK_MS, timeoutMs);
    this.timer = setInterval(() => {
      this.silentMs = isWaiting() ? this.silentMs + checkMs : 0;
      if (this.silentMs < timeoutMs) return;
      this.stop();
      expire();
    }, checkMs);
  }

  heard(): void {
    this.silentMs = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
