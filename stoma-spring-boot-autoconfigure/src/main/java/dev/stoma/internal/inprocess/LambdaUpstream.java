package dev.stoma.internal.inprocess;

import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.support.Timers;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.SdkBytes;
import software.amazon.awssdk.core.exception.SdkClientException;
import software.amazon.awssdk.http.nio.netty.NettyNioAsyncHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.services.lambda.LambdaAsyncClient;
import software.amazon.awssdk.services.lambda.LambdaAsyncClientBuilder;
import software.amazon.awssdk.services.lambda.model.InvokeRequest;
import software.amazon.awssdk.services.lambda.model.InvokeResponse;
import software.amazon.awssdk.services.lambda.model.RequestTooLargeException;
import software.amazon.awssdk.services.lambda.model.TooManyRequestsException;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

/**
 * Invokes a Lambda function. The only class that touches the AWS SDK.
 */
final class LambdaUpstream implements Upstream, AutoCloseable {

	private static final Logger logger = LoggerFactory.getLogger(LambdaUpstream.class);

	/** Lambda's limit on the event of a synchronous call. */
	private static final DataSize MAX_EVENT = DataSize.ofMegabytes(6);

	/** Lambda's default quota of concurrent executions. */
	private static final int MAX_CONNECTIONS = 1000;

	private static final Pattern ARN = Pattern.compile("arn:[^:]+:lambda:([^:]+):.*");

	private final LambdaAsyncClient client;

	private final String function;

	private final @Nullable String qualifier;

	private final Duration responseTimeout;

	private LambdaUpstream(LambdaAsyncClient client, String function, @Nullable String qualifier,
			Duration responseTimeout) {
		this.client = client;
		this.function = function;
		this.qualifier = qualifier;
		this.responseTimeout = responseTimeout;
	}

	static Upstream create(UpstreamOptions.Lambda options, Duration connectTimeout, Duration responseTimeout,
			FaultReporter reporter) {
		String function = Objects.requireNonNullElse(trimmed(options.function), "");
		String endpoint = trimmed(options.endpoint);
		boolean sound = reporter.check(function.matches("[\\w.:$-]+"), "lambda.function",
				"Give the function's name or ARN");
		sound &= reporter.check(endpoint == null || isAddress(endpoint), "lambda.endpoint",
				"Give an address such as http://localhost:9001");
		sound &= reporter.check(connectTimeout.toMillis() > 0, "connect-timeout", "Must be above zero");
		sound &= reporter.check(responseTimeout.toMillis() > 0, "response-timeout", "Must be above zero");
		Assert.isTrue(sound, "The Lambda options are faulty");
		LambdaAsyncClientBuilder builder = LambdaAsyncClient.builder()
			.region(region(trimmed(options.region), function, reporter))
			// Not the shared provider, since the client closes it.
			.credentialsProvider(DefaultCredentialsProvider.builder().build())
			// Whether to call twice is the retry policy's decision.
			.overrideConfiguration((overrides) -> overrides.retryStrategy(AwsRetryStrategy.doNotRetry()))
			.httpClientBuilder(NettyNioAsyncHttpClient.builder()
				.connectionTimeout(connectTimeout)
				.readTimeout(Duration.ZERO)
				.maxConcurrency(MAX_CONNECTIONS)
				.maxPendingConnectionAcquires(MAX_CONNECTIONS));
		if (endpoint != null) {
			builder.endpointOverride(URI.create(endpoint));
		}
		return new LambdaUpstream(builder.build(), function, trimmed(options.qualifier), responseTimeout);
	}

	private static @Nullable String trimmed(@Nullable String text) {
		return (text != null && !text.isBlank()) ? text.trim() : null;
	}

	private static boolean isAddress(String endpoint) {
		try {
			URI uri = new URI(endpoint);
			return uri.getHost() != null && uri.getRawUserInfo() == null
					&& ("http".equalsIgnoreCase(uri.getScheme()) || "https".equalsIgnoreCase(uri.getScheme()));
		}
		catch (URISyntaxException ex) {
			return false;
		}
	}

	private static Region region(@Nullable String stated, String function, FaultReporter reporter) {
		Matcher arn = ARN.matcher(function);
		String name = (stated == null && arn.matches()) ? arn.group(1) : stated;
		if (name != null) {
			Assert.isTrue(
					reporter.check(name.matches("[A-Za-z0-9-]+"), "lambda.region", "Give a region such as eu-west-1"),
					"The region is faulty");
			return Region.of(name.toLowerCase(Locale.ROOT));
		}
		if (DryRun.isActive()) {
			// The last link of the chain asks the instance metadata service.
			return Region.US_EAST_1;
		}
		try {
			return DefaultAwsRegionProviderChain.builder().build().getRegion();
		}
		catch (SdkClientException ex) {
			reporter.reject("lambda.region", "No region is set. Give it here, or in AWS_REGION");
			throw ex;
		}
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		Duration allowed = Exchange.of(exchange).request().allowedResponseTime();
		Duration limit = (allowed.compareTo(this.responseTimeout) > 0) ? allowed : this.responseTimeout;
		// The SDK fetches credentials on the calling thread, and may block to do so.
		return exchange.request()
			.body()
			.rawBytes(MAX_EVENT)
			.flatMap((body) -> Mono.defer(() -> invoke(exchange, body))
				.subscribeOn(Schedulers.boundedElastic())
				.timeout(limit, Timers.here())
				.map(LambdaUpstream::response)
				.onErrorMap((error) -> failure(exchange, error)));
	}

	private Mono<InvokeResponse> invoke(GatewayExchange exchange, byte[] body) {
		byte[] event = LambdaEvent.of(exchange, body);
		if (event.length > MAX_EVENT.toBytes()) {
			throw tooLarge();
		}
		return Mono.fromFuture(this.client.invoke(InvokeRequest.builder()
			.functionName(this.function)
			.qualifier(this.qualifier)
			.payload(SdkBytes.fromByteArrayUnsafe(event))
			.build()));
	}

	private static GatewayResponse response(InvokeResponse result) {
		// The payload of a function error quotes the exception, which may quote anything.
		Assert.state(result.functionError() == null, "The function raised an error; see its own log");
		return LambdaResult.read((result.payload() != null) ? result.payload().asByteArrayUnsafe() : new byte[0]);
	}

	private GatewayException failure(GatewayExchange exchange, Throwable error) {
		if (error instanceof GatewayException refusal) {
			return refusal;
		}
		if (error instanceof RequestTooLargeException) {
			return tooLarge();
		}
		logger.warn("Request {} on route '{}': Lambda function {} failed: {}", exchange.requestId(),
				exchange.route().id(), this.function, error.toString());
		if (error instanceof TooManyRequestsException) {
			return new GatewayException(503, "upstream_busy", "The upstream is at its limit").header("Retry-After", "1")
				.asUpstreamFailure();
		}
		return ((error instanceof TimeoutException)
				? new GatewayException(504, "gateway_timeout", "The upstream did not answer in time")
				: new GatewayException(502, "upstream_error", "The upstream gave no usable response"))
			.asUpstreamFailure();
	}

	private static GatewayException tooLarge() {
		return new GatewayException(413, "body_too_large", "The request is over the function's limit of 6MB");
	}

	/** Closing waits for the client's threads, and the caller may be an event loop. */
	@Override
	public void close() {
		Schedulers.boundedElastic().schedule(this.client::close);
	}

}
