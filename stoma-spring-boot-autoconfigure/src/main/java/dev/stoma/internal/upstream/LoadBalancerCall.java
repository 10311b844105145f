package dev.stoma.internal.upstream;

import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.proxy.ProxyClient;
import dev.stoma.internal.support.SafeCallbacks;
import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.http.SetCookies;
import reactor.core.publisher.Mono;

import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.EmptyResponse;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.LoadBalancerProperties;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.http.HttpCookie;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;
import org.springframework.web.reactive.function.client.WebClient;

/** One request as Spring Cloud LoadBalancer and its lifecycle beans see it. */
final class LoadBalancerCall {

	/**
	 * Where the balancer's meters look for their {@code uri} tag, before the raw path.
	 */
	private static final String URI_TEMPLATE = WebClient.class.getName() + ".uriTemplate";

	private static final Set<HttpMethod> KNOWN_METHODS = Set.of(HttpMethod.values());

	private final LoadBalancerProperties properties;

	private final List<LoadBalancerLifecycle<RequestDataContext, ResponseData, ServiceInstance>> lifecycles;

	private final MultiValueMap<String, String> cookies = new LinkedMultiValueMap<>();

	private final RequestData data;

	private final Request<RequestDataContext> request;

	private final AtomicBoolean completed = new AtomicBoolean();

	LoadBalancerCall(String service, GatewayExchange exchange, LoadBalancerProperties properties,
			List<LoadBalancerLifecycle<RequestDataContext, ResponseData, ServiceInstance>> lifecycles) {
		this.properties = properties;
		this.lifecycles = lifecycles;
		GatewayRequest sent = exchange.request();
		Cookies.pairs(sent.headers(HttpHeaders.COOKIE))
			.forEach((cookie) -> this.cookies.add(cookie.getKey(), cookie.getValue()));
		// The method becomes a tag, so a client must not be able to invent one.
		HttpMethod method = HttpMethod.valueOf(sent.method());
		URI url = URI
			.create("lb://" + service + sent.path() + ((sent.rawQuery() != null) ? "?" + sent.rawQuery() : ""));
		this.data = new RequestData(KNOWN_METHODS.contains(method) ? method : HttpMethod.valueOf("UNKNOWN"), url,
				HttpHeaders.readOnlyHttpHeaders(sent.headers()), this.cookies,
				new HashMap<>(Map.of(URI_TEMPLATE, exchange.pathPattern(), GatewayExchange.class.getName(), exchange)));
		Map<String, String> hints = properties.getHint();
		this.request = new DefaultRequest<>(new RequestDataContext(this.data,
				hints.getOrDefault(service, hints.getOrDefault("default", "default"))));
		tell((lifecycle) -> lifecycle.onStart(this.request));
	}

	Request<RequestDataContext> request() {
		return this.request;
	}

	/** Frees the next choice from the instance that a sticky cookie names. */
	void unstick() {
		this.cookies.remove(this.properties.getStickySession().getInstanceIdCookieName());
	}

	/** Ends a request for which no instance was found. */
	void discard() {
		complete(new CompletionContext<>(CompletionContext.Status.DISCARD, this.request, new EmptyResponse()));
	}

	Choice chose(Response<ServiceInstance> instance, Target target) {
		return new Chosen(instance, target);
	}

	private void complete(CompletionContext<ResponseData, ServiceInstance, RequestDataContext> outcome) {
		if (!this.completed.getAndSet(true)) {
			tell((lifecycle) -> lifecycle.onComplete(outcome));
		}
	}

	private void tell(Consumer<LoadBalancerLifecycle<RequestDataContext, ResponseData, ServiceInstance>> event) {
		this.lifecycles.forEach(SafeCallbacks.guarded(event));
	}

	private final class Chosen implements Choice {

		private final Response<ServiceInstance> instance;

		private final Target target;

		Chosen(Response<ServiceInstance> instance, Target target) {
			this.instance = instance;
			this.target = target;
		}

		@Override
		public Target target() {
			return this.target;
		}

		@Override
		public void editHeaders(io.netty.handler.codec.http.HttpHeaders headers) {
			LoadBalancerProperties.StickySession sticky = LoadBalancerCall.this.properties.getStickySession();
			String id = this.instance.getServer().getInstanceId();
			if (sticky.isAddServiceInstanceCookie() && StringUtils.hasText(sticky.getInstanceIdCookieName())
					&& id != null) {
				Cookies.put(headers, List.of(new HttpCookie(sticky.getInstanceIdCookieName(), id)));
			}
		}

		@Override
		public Mono<GatewayResponse> observe(Mono<GatewayResponse> attempt) {
			return attempt.doFirst(
					() -> tell((lifecycle) -> lifecycle.onStartRequest(LoadBalancerCall.this.request, this.instance)))
				.doOnNext(this::answered)
				.doOnError((error) -> failed(ProxyClient.cause(error)))
				.doOnCancel(() -> failed(new CancellationException("The call was abandoned")));
		}

		private void answered(GatewayResponse response) {
			if (!LoadBalancerCall.this.lifecycles.isEmpty()) {
				complete(new CompletionContext<>(CompletionContext.Status.SUCCESS, LoadBalancerCall.this.request,
						this.instance,
						new ResponseData(HttpStatusCode.valueOf(response.status()),
								HttpHeaders.readOnlyHttpHeaders(response.headers()),
								SetCookies.parse(response.headers(HttpHeaders.SET_COOKIE)),
								LoadBalancerCall.this.data)));
			}
		}

		private void failed(Throwable error) {
			complete(new CompletionContext<>(CompletionContext.Status.FAILED, error, LoadBalancerCall.this.request,
					this.instance));
		}

	}

}
