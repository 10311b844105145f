package dev.stoma.internal.policy.httpsignature;

import java.net.URI;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.httpsignature.StructuredFields.Bytes;
import dev.stoma.internal.policy.httpsignature.StructuredFields.Member;
import dev.stoma.internal.policy.jose.ConfiguredKeys;
import dev.stoma.internal.policy.jose.SignatureAlgorithm;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.spi.OptionChecks;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;

/**
 * Runs {@code generate-http-signature}.
 */
public final class GenerateHttpSignatureHandler implements Policy {

	private static final SecureRandom RANDOM = new SecureRandom();

	private final SignatureOptions shared;

	private final Clock clock;

	private final String keyId;

	private final List<Member> components;

	private final List<Member> componentsWithDigest;

	private final boolean digest;

	private final long lifetime;

	private final boolean nonce;

	private final SignatureAlgorithm algorithm;

	private final SigningKey key;

	public GenerateHttpSignatureHandler(PolicyContext context, GenerateHttpSignatureSettings options) {
		this.shared = options.shared();
		this.clock = context.clock();
		this.keyId = SignatureOptions.keyId(context, "key-id", options.keyId());
		List<String> names = SignedMessage.components(context, "components", options.components());
		context.check(!names.isEmpty(), "components", "List at least one");
		context.check(names.stream()
			.noneMatch((name) -> HopByHop.isStandard(name) || name.equalsIgnoreCase(this.shared.signatureHeader())
					|| name.equalsIgnoreCase(this.shared.inputHeader())),
				"components", "Hop-by-hop headers and the signature's own cannot be signed");
		this.components = names.stream().map(Member::of).toList();
		this.componentsWithDigest = Stream.concat(names.stream(), Stream.of(SignedMessage.DIGEST))
			.distinct()
			.map(Member::of)
			.toList();
		this.digest = options.contentDigest();
		this.lifetime = (options.expires() != null)
				? OptionChecks.positiveSeconds(context::check, "expires", options.expires()) : 0;
		this.nonce = options.nonce();
		this.algorithm = SignatureAlgorithm.configured(context, "algorithm", options.algorithm(),
				SignatureAlgorithm::httpName);
		this.key = ConfiguredKeys.signer(context, this.algorithm, options.secret(), options.privateKey());
	}

	static String randomNonce() {
		byte[] bytes = new byte[16];
		RANDOM.nextBytes(bytes);
		return HexFormat.of().formatHex(bytes);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Body body = exchange.request().body();
		if (!this.digest || body.isEmpty()) {
			return send(exchange, chain, new byte[0]);
		}
		return body.rawBytes(this.shared.maxBodySize()).flatMap((bytes) -> send(exchange, chain, bytes));
	}

	private Mono<GatewayResponse> send(GatewayExchange exchange, PolicyChain chain, byte[] body) {
		GatewayRequest request = exchange.request();
		// If the digest is listed, an empty body gets one too rather than a 400.
		boolean digested = body.length > 0 || (this.digest && this.components.equals(this.componentsWithDigest));
		if (digested) {
			request.header("Content-Digest", "sha-256=" + Bytes.of(Digests.sha256(body)));
		}
		request.beforeSend((target, headers) -> {
			Assert.state(!digested || headers.getFirst(SignedMessage.DIGEST) != null,
					"The body changed after its digest was taken. Give the policy that changes it a lower priority than the signature");
			sign(message(request.method(), target, headers), headers,
					digested ? this.componentsWithDigest : this.components);
		});
		return chain.next(exchange);
	}

	private static SignedMessage message(String method, URI target, HttpHeaders headers) {
		String scheme = target.getScheme().toLowerCase(Locale.ROOT).replaceFirst("^ws", "http");
		String authority = Objects.requireNonNullElse(headers.getFirst("host"), target.getRawAuthority());
		return new SignedMessage(method, scheme, authority, target.getRawPath(), target.getRawQuery(), (name) -> {
			List<String> lines = new ArrayList<>(1);
			headers.forEach((each, values) -> {
				if (lines.isEmpty() && each.equalsIgnoreCase(name)) {
					lines.addAll(values);
				}
			});
			return lines;
		});
	}

	private void sign(SignedMessage message, HttpHeaders headers, List<Member> covered) {
		long created = this.clock.instant().getEpochSecond();
		Map<String, Object> parameters = new LinkedHashMap<>();
		parameters.put("created", created);
		parameters.put("keyid", this.keyId);
		parameters.put("alg", Objects.requireNonNull(this.algorithm.httpName()));
		if (this.lifetime > 0) {
			parameters.put("expires", created + this.lifetime);
		}
		if (this.nonce) {
			parameters.put("nonce", randomNonce());
		}
		Member input = new Member(covered, parameters);
		byte[] base = message.base(input, (absent) -> new GatewayException(400, "signature_component_missing",
				"The header " + absent + " is required"));
		add(message, headers, this.shared.inputHeader(), input);
		add(message, headers, this.shared.signatureHeader(), Member.of(Bytes.of(this.key.sign(this.algorithm, base))));
	}

	/** Adds a member to the header. The client's members stay only if they parse. */
	private void add(SignedMessage message, HttpHeaders headers, String name, Member member) {
		Map<String, Member> members = message.dictionary(name);
		members.put(this.shared.labelOrDefault(), member);
		headers.set(name, StructuredFields.write(members));
	}

}
