package dev.stoma;

import java.time.Clock;
import java.time.Duration;
import java.util.Optional;

import org.springframework.core.io.Resource;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * What a policy can get from the gateway, and tell it, while it is assembled. Stoma
 * implements this interface and may add to it.
 */
public interface PolicyContext {

	/** The policy's name where it is declared. */
	String name();

	/**
	 * Identifies the declaration, the same on every instance of the gateway and after a
	 * restart. Use it to scope keys in a store.
	 */
	String id();

	/** The gateway. Its routes can be read once requests flow. */
	Gateway gateway();

	/** The clock; tests move it by hand. */
	Clock clock();

	/**
	 * A client for side calls, which connects as {@code stoma.side-calls} says and is
	 * traced. It follows no redirects; bound each call's time and size.
	 */
	WebClient webClient();

	/** The application's bean of this type, such as a store. Its absence is a fault. */
	<T> T bean(Class<T> type);

	/** The application's bean of this type, if there is one. */
	<T> Optional<T> findBean(Class<T> type);

	/** A Spring resource, such as {@code classpath:key.pem}. A plain path is a file. */
	Resource resource(String location);

	/**
	 * Readies a policy that this one will call. Pass {@link Policy#forRoute} on to it.
	 */
	Policy assemble(Policy policy);

	/**
	 * Readies an upstream that this policy will call, on connections of its own. A call
	 * first passes the guards and redactors that lie inside this policy on the route.
	 */
	Upstream upstream(Upstream upstream);

	/**
	 * Readies an upstream that this policy will choose with
	 * {@link GatewayRequest#upstream}.
	 * @param name keeps its cache entries and circuits apart from other upstreams'
	 * @param upstream the upstream
	 * @return the upstream to choose
	 */
	Upstream routingTarget(String name, Upstream upstream);

	/** How long a request should wait for a store: {@code stoma.store-timeout}. */
	Duration storeTimeout();

	/** Whether {@code stoma.trusted-proxies} lists any address. */
	boolean hasTrustedProxies();

	/**
	 * Declares a header that only the gateway may set. The client's own, in any spelling,
	 * is removed before the route's first policy, even if this policy is skipped. Nor
	 * does it reach the route's upstreams by another route.
	 */
	void reserveHeader(String name);

	/** Declares a header or query parameter that carries a credential. */
	void declareCredential(String name);

	/**
	 * Declares a cookie that is for the gateway alone. On every route, it is taken out of
	 * the request before any policy or upstream sees it, and can be read only from
	 * {@link GatewayExchange#reservedCookies()}.
	 * @param name the name, which also covers {@code name.anything}, and both with
	 * {@code __Host-} in front
	 */
	void reserveCookie(String name);

	/**
	 * Has the gateway serve paths of this policy's own, on the hosts of the routes that
	 * use the policy and ahead of all other routes. The global policies run first, except
	 * this one, those that control access after it, and those with upstreams of their
	 * own. Policies that give the same paths must give equal handlers.
	 * @param handler answers the requests, whatever their method
	 * @param paths whole path patterns, to which {@code stoma.base-path} does not apply
	 */
	void serve(Upstream handler, String... paths);

	/** Declares that the policy never calls its chain, so that no upstream is needed. */
	void declareTerminal();

	/** Has the routes of this policy keep {@link GatewayExchange#timings()}. */
	void requireTimings();

	/** Closes the resource when the policy is replaced or the gateway stops. */
	void onClose(AutoCloseable resource);

	/** Logs a warning that names the route and the policy. */
	void warn(String message);

	/**
	 * Reports a fault unless {@code ok}, and carries on so that all faults are found.
	 * @param ok whether all is well
	 * @param option the option at fault, as YAML spells it
	 * @param problem what is wrong and what to do; never a secret's value
	 * @return {@code ok}
	 */
	boolean check(boolean ok, String option, String problem);

	/**
	 * Reports a fault that assembly cannot carry on from.
	 * @param option the option at fault, as YAML spells it
	 * @param problem what is wrong and what to do; never a secret's value
	 * @return an exception to throw
	 */
	RuntimeException fault(String option, String problem);

	/**
	 * Reports, unless {@code ok}, configuration that works but does not do what it seems
	 * to, such as an option with no effect. That is a warning, or with
	 * {@code stoma.strict} a fault.
	 * @param ok whether all is well
	 * @param option the option in doubt, as YAML spells it
	 * @param problem what is wrong and what to do; never a secret's value
	 */
	void doubtUnless(boolean ok, String option, String problem);

}
