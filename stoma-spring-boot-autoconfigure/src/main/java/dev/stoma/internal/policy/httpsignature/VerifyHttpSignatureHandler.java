package dev.stoma.internal.policy.httpsignature;

import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.httpsignature.KnownSenders.Signer;
import dev.stoma.internal.policy.httpsignature.StructuredFields.Bytes;
import dev.stoma.internal.policy.httpsignature.StructuredFields.Member;
import dev.stoma.internal.support.Digests;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.NonceStore;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code verify-http-signature}. The body is read only for a sender who is verified,
 * and a nonce is spent only when all else holds.
 */
public final class VerifyHttpSignatureHandler implements Authenticator {

	/** Each may cost a call to the resolver. */
	private static final int MAX_SIGNATURES = 8;

	private static final String REQUIRED = "A well-formed signature with a keyid is required";

	private static final String NOT_VERIFIED = "The signature or its key is not accepted";

	private final SignatureRequirements requirements;

	private final KnownSenders senders;

	private final NonceStore nonces;

	private final StoreGuard guard;

	public VerifyHttpSignatureHandler(PolicyContext context, VerifyHttpSignatureSettings settings) {
		this.requirements = new SignatureRequirements(context, settings);
		this.senders = new KnownSenders(context, settings);
		this.guard = StoreGuard.of("The nonce store", context.storeTimeout());
		this.nonces = context.bean(NonceStore.class);
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		GatewayRequest sent = exchange.originalRequest();
		if (sent.headers(this.requirements.shared.signatureHeader()).isEmpty()
				&& sent.headers(this.requirements.shared.inputHeader()).isEmpty()) {
			return Mono.empty();
		}
		Body body = exchange.request().body();
		return Mono.defer(() -> verify(sent, body))
			.onErrorMap(GatewayException.class, (refusal) -> (refusal.status() == 401)
					? this.requirements.challenge(refusal, !body.isEmpty()) : refusal);
	}

	private Mono<Admission> verify(GatewayRequest sent, Body body) {
		SignedMessage message = new SignedMessage(sent.method(), sent.scheme(), sent.authority(),
				sent.publicPrefix() + sent.path(), sent.rawQuery(), sent::headers);
		Map<String, Member> signatures = message.dictionary(this.requirements.shared.signatureHeader());
		String wanted = this.requirements.shared.label();
		List<Candidate> candidates = new ArrayList<>();
		message.dictionary(this.requirements.shared.inputHeader()).forEach((label, input) -> {
			Member signature = signatures.get(label);
			if ((wanted == null || wanted.equals(label)) && candidates.size() < MAX_SIGNATURES && signature != null
					&& signature.value() instanceof Bytes bytes
					&& input.parameters().get("keyid") instanceof String keyId) {
				candidates.add(new Candidate(keyId, input, bytes));
			}
		});
		if (candidates.isEmpty()) {
			throw SignatureRequirements.invalid(REQUIRED);
		}
		return firstKnown(candidates, message, sent.path(), body);
	}

	private Mono<Admission> firstKnown(List<Candidate> candidates, SignedMessage message, String innerPath, Body body) {
		Candidate first = candidates.get(0);
		Mono<Admission> rest = Mono.defer(() -> {
			if (candidates.size() > 1) {
				return firstKnown(candidates.subList(1, candidates.size()), message, innerPath, body);
			}
			// Run a known key's checks too, so that no error reveals which ids exist.
			base(first, message);
			throw SignatureRequirements.invalid(NOT_VERIFIED);
		});
		return this.senders.find(first.keyId)
			.flatMap((signer) -> check(first, signer, message, innerPath, body))
			.switchIfEmpty(rest);
	}

	private byte[] base(Candidate candidate, SignedMessage message) {
		this.requirements.check(candidate.input, message);
		return message.base(candidate.input,
				(absent) -> SignatureRequirements.invalid("A signed component is absent or not supported"));
	}

	private Mono<Admission> check(Candidate candidate, Signer signer, SignedMessage message, String innerPath,
			Body body) {
		byte[] base = base(candidate, message);
		Object algorithm = candidate.input.parameters().get("alg");
		if ((algorithm != null && !algorithm.equals(signer.algorithm().httpName()))
				|| !(signer.signed(base, candidate.signature.decoded())
						|| signedInnerPath(candidate, signer, message, innerPath))) {
			throw SignatureRequirements.invalid(NOT_VERIFIED);
		}
		return checkBody(candidate.input, message, body).then(Mono.defer(() -> claimNonce(candidate.input, signer)));
	}

	/** A proxy in front that signs what it forwards leaves the public prefix out. */
	private boolean signedInnerPath(Candidate candidate, Signer signer, SignedMessage message, String innerPath) {
		return !innerPath.equals(message.path())
				&& signer.signed(base(candidate, message.withPath(innerPath)), candidate.signature.decoded());
	}

	private Mono<?> checkBody(Member input, SignedMessage message, Body body) {
		if (SignatureRequirements.covers(input, SignedMessage.DIGEST)) {
			return body.rawBytes(this.requirements.shared.maxBodySize())
				.doOnNext((bytes) -> checkDigests(message.dictionary(SignedMessage.DIGEST), bytes));
		}
		if (!this.requirements.requireDigest || body.isEmpty()) {
			return Mono.empty();
		}
		// A chunked body may yet turn out to be empty.
		Mono<Boolean> present = (body.length() > 0) ? Mono.just(true)
				: body.peek(DataSize.ofBytes(1)).map((start) -> start.length > 0);
		return present.flatMap((found) -> found
				? Mono.error(SignatureRequirements.invalid("The signature must cover content-digest")) : Mono.empty());
	}

	private static void checkDigests(Map<String, Member> digests, byte[] body) {
		boolean checked = false;
		for (String name : List.of("sha-256", "sha-512")) {
			Member digest = digests.get(name);
			if (digest != null && !(digest.value() instanceof Bytes given && MessageDigest.isEqual(given.decoded(),
					name.equals("sha-256") ? Digests.sha256(body) : Digests.sha512(body)))) {
				throw SignatureRequirements.invalid("The body does not match its Content-Digest");
			}
			checked |= digest != null;
		}
		if (!checked) {
			throw SignatureRequirements.invalid("Content-Digest needs a sha-256 or sha-512 member");
		}
	}

	private Mono<Admission> claimNonce(Member input, Signer signer) {
		if (!(input.parameters().get("nonce") instanceof String nonce)) {
			return Mono.just(signer.admission());
		}
		// Check the age again: a slow upload could outlast its nonce's record.
		Duration life = this.requirements.remainingLife(input);
		return this.guard.call(() -> this.nonces.claim(Digests.sha256Hex(signer.id() + "\n" + nonce), life))
			.single()
			.onErrorMap((failure) -> AuthErrors.unavailable())
			.flatMap((first) -> first ? Mono.just(signer.admission())
					: Mono.error(SignatureRequirements.invalid("The nonce has been used before")));
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return this.requirements.challenge(SignatureRequirements.invalid(REQUIRED),
				!exchange.request().body().isEmpty());
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return this.requirements.challenge(refusal, false);
	}

	private record Candidate(String keyId, Member input, Bytes signature) {
	}

}
