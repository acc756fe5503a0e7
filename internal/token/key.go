package token

import (
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"math/big"

	"github.com/sallyport-sso/sallyport/internal/id"
)

// PEM returns the key as a SubjectPublicKeyInfo block.
func (k *PublicKey) PEM() (string, error) {
	der, err := x509.MarshalPKIXPublicKey(k.RSA)
	if err != nil {
		return "", fmt.Errorf("encode key %s: %w", k.ID, err)
	}
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})), nil
}

// JWKParts returns the "n" and "e" members of the key as a JWK.
func (k *PublicKey) JWKParts() (n, e string) {
	encode := base64.RawURLEncoding.EncodeToString
	return encode(k.RSA.N.Bytes()), encode(big.NewInt(int64(k.RSA.E)).Bytes())
}

// ParseJWK returns the RSA key with these members.
func ParseJWK(owner id.App, kid, n, e string) (*PublicKey, error) {
	keyID, kidErr := id.ParseKey(kid)
	modulus, nErr := base64.RawURLEncoding.DecodeString(n)
	exponent, eErr := base64.RawURLEncoding.DecodeString(e)
	if kidErr != nil || nErr != nil || eErr != nil || len(exponent) > 4 {
		return nil, fmt.Errorf("the key %.20q is malformed", kid)
	}
	return &PublicKey{keyID, owner, &rsa.PublicKey{N: new(big.Int).SetBytes(modulus), E: int(new(big.Int).SetBytes(exponent).Int64())}}, nil
}
