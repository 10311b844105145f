package dev.stoma.internal.support.message;

import java.time.Clock;

/** An exchange that knows the gateway's clock. */
public interface ClockHost {

	Clock clock();

}
