// Recognises an error that was passed to a library's callback when the library throws it again.

/** Whether `thrown` is the `reason` itself, or a wrapper that has it as its cause. */
export const cameBack = (thrown: unknown, reason: unknown): boolean =>
  thrown === reason || (reason !== undefined && (thrown as Error | undefined)?.cause === reason)
