package dev.stoma.internal.exchange;

import java.time.Clock;

import dev.stoma.internal.lifecycle.BackgroundWork;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.http.IpRanges;
import io.netty.util.AsciiString;

/**
 * What every exchange of one route table shares.
 *
 * @param trustedProxies the peers whose forwarding headers are believed
 * @param requestIdHeader the name of the request id's header
 * @param budget the memory for buffered bodies
 * @param background the work that outlives requests
 * @param errors renders errors
 * @param reservedCookies the cookies that no upstream gets
 * @param loops marks requests, and notices those that keep coming back
 * @param rewrites checks paths as their upstreams get them
 */
public record ExchangeServices(IpRanges trustedProxies, AsciiString requestIdHeader, BufferBudget budget,
		BackgroundWork background, ErrorResponses errors, ReservedCookies reservedCookies, LoopDetector loops,
		RewriteCheck rewrites, Clock clock) {
}
