package token

import (
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"math/big"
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
