package dev.stoma.internal.support;

import java.util.SplittableRandom;

/**
 * Weighted rendezvous hashing: when a choice gains or loses weight, keys move only to it
 * or from it.
 */
public final class RendezvousHash {

	private RendezvousHash() {
	}

	/** The choice with the highest score gets the key. */
	public static double score(long keyHash, String choice, int weight) {
		double uniform = new SplittableRandom(keyHash ^ hash(choice)).nextDouble();
		return -weight / Math.log(uniform);
	}

	/** FNV-1a, so that every gateway agrees. */
	public static long hash(String text) {
		long hash = 0xcbf29ce484222325L;
		for (int i = 0; i < text.length(); i++) {
			hash = (hash ^ text.charAt(i)) * 0x100000001b3L;
		}
		return hash;
	}

}
