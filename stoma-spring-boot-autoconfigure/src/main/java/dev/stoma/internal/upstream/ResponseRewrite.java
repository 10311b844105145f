package dev.stoma.internal.upstream;

import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.ClientOrigin;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.options.UpstreamOptions;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * Applies {@code rewrite-location} and {@code rewrite-cookies}.
 *
 * @param location whether {@code Location} is mapped
 * @param cookies whether {@code Set-Cookie} is mapped
 */
record ResponseRewrite(boolean location, boolean cookies) {

	ResponseRewrite(UpstreamOptions options) {
		this(!Boolean.FALSE.equals(options.rewriteLocation), Boolean.TRUE.equals(options.rewriteCookies));
	}

	/**
	 * Maps the addresses in a response to the public one.
	 * @param stripped what was stripped from the request's path
	 * @param sent the headers that the upstream got
	 */
	void apply(GatewayResponse response, Target target, GatewayRequest request, String stripped, HttpHeaders sent) {
		HttpHeaders headers = MessageParts.of(response).headers();
		String stated = this.location ? headers.get(HttpHeaderNames.LOCATION) : null;
		boolean hasCookies = this.cookies && headers.contains(HttpHeaderNames.SET_COOKIE);
		if (stated == null && !hasCookies) {
			return;
		}
		PublicPaths paths = new PublicPaths(target.url.basePath(), request.publicPrefix(), stripped,
				sent.get(ClientOrigin.PREFIX, ""));
		if (stated != null) {
			String mapped = LocationRewriter.toPublic(stated, target.named, request, paths);
			if (mapped.equals(stated) && !target.named.equals(target.url)) {
				mapped = LocationRewriter.toPublic(stated, target.url, request, paths);
			}
			if (!mapped.equals(stated)) {
				response.header("Location", mapped);
			}
		}
		if (hasCookies) {
			headers.set("Set-Cookie",
					headers.getAll(HttpHeaderNames.SET_COOKIE)
						.stream()
						.map((line) -> CookieRewriter.toPublic(line, request.host(), paths).trim())
						.toList());
		}
	}

}
