package dev.stoma.internal.hooks;

import org.slf4j.LoggerFactory;

/**
 * What the gateway assumes of Reactor Netty and Spring, and what is lost where an
 * assumption does not hold.
 */
public enum Hook {

	SERVER_FACTORY("The web server's factory is not Boot's factory for Reactor Netty",
			"all of stoma.server, the bound on pipelined requests, and URLs with unencoded characters such as '|'. On another server, also "
					+ "WebSocket, trailers and stoma.send-timeout"),

	REQUEST_EVENTS("Reactor Netty does not report the start and the end of a request as expected",
			"the limit on idle connections, the drain at shutdown, the log of early refusals, the bound on pipelined "
					+ "requests, request trailers, and URLs with unencoded characters such as '|'"),

	REQUEST_QUEUE("Reactor Netty's pipeline has no request queue under the expected name",
			"the bound on pipelined requests"),

	APPLICATION_BRIDGE("Reactor Netty's pipeline has no bridge to the application under the expected name",
			"request trailers, and URLs with unencoded characters such as '|'"),

	HTTP_CODEC("Reactor Netty's pipeline has no HttpServerCodec",
			"WebSocket, interim responses over HTTP/1.1, the limits on idle connections and unfinished headers, the drain at shutdown, and responses "
					+ "to clients that half-close or that offer h2c with a body"),

	REMOTE_ADDRESS("Reactor Netty does not take the client's address from the expected attribute",
			"the address from a PROXY header for the application's own handlers and filters. Routes still have it"),

	EPOLL_FLAGS("Netty's epoll channels cannot be made edge-triggered", "responses to clients that half-close"),

	AUTO_READ("Netty's channels do not keep auto-read in the expected field",
			"speed, by two system calls for each request"),

	WEBFLUX_MESSAGES("WebFlux's request and response are not of the expected classes",
			"speed, as headers and bodies are copied on their way through WebFlux"),

	SECURITY_FILTER("Spring Security's web filter does not have the expected bean name",
			"the warnings about routes that Spring Security does not cover"),

	SECURITY_EXCEPTIONS("Spring Security's exceptions do not have the expected names",
			"401 and 403 from in-process upstreams that deny access, which answer 500 instead"),

	MANAGEMENT_CONTEXT("Actuator's context does not have the expected id",
			"the management port's separation, as routes are served there too"),

	CONFIG_FILES("Boot's configuration files are not named as expected among the property sources",
			"reloading of those files");

	private final String finding;

	private final String loss;

	Hook(String finding, String loss) {
		this.finding = finding;
		this.loss = loss;
	}

	/** Logs that this hook does not fit the versions at hand. */
	public void warn() {
		LoggerFactory.getLogger("dev.stoma.Gateway")
			.warn("{}. The gateway runs, but loses {}. {}", this.finding, this.loss,
					(this == SERVER_FACTORY)
							? "Take any other server, such as spring-boot-starter-tomcat, off the class path"
							: "Use the library versions of a Spring Boot release that this Stoma supports");
	}

}
