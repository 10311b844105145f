package dev.stoma.policy.traffic;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.ipfilter.IpFilterHandler;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code ip-filter} policy: admits or refuses clients by address. Behind a proxy it
 * needs {@code stoma.trusted-proxies}, or it sees only the proxy.
 */
@WithoutMdc
public final class IpFilter extends PolicySpec {

	/** The only addresses and CIDR ranges that may call. */
	private @Nullable List<String> allow;

	/** Addresses and CIDR ranges that may not call, even if allowed. */
	private @Nullable List<String> deny;

	private IpFilter() {
		super("ip-filter", Priority.IP_FILTER);
	}

	/** A filter that still needs {@link #allow}, {@link #deny} or both. */
	public static IpFilter create() {
		return new IpFilter();
	}

	/** Sets the only addresses and CIDR ranges that may call. */
	public IpFilter allow(String... ranges) {
		this.allow = List.of(ranges);
		return this;
	}

	/** Sets addresses and CIDR ranges that may not call, even if allowed. */
	public IpFilter deny(String... ranges) {
		this.deny = List.of(ranges);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		TrafficOptionChecks.allowOrDeny(this.allow, this.deny, context);
		IpRanges allowed = ranges(this.allow, "allow", context);
		IpRanges denied = ranges(this.deny, "deny", context);
		boolean allowAll = this.allow == null;
		return new IpFilterHandler(allowed, denied, allowAll);
	}

	private static IpRanges ranges(@Nullable List<String> entries, String option, PolicyContext context) {
		if (entries == null) {
			return IpRanges.NONE;
		}
		return IpRanges.of(entries.stream()
			.filter((entry) -> TrafficOptionChecks.attempt(option, context, () -> IpRanges.of(List.of(entry))) != null)
			.toList());
	}

}
